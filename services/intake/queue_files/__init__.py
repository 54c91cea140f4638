"""A terminal's queue, carried as a file to a terminal that has a line."""
