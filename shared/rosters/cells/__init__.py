"""Reading the cells of those rows."""
