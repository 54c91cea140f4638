"""Reading roster files."""
