"""Finding the tables in a sheet, and their rows of people."""
