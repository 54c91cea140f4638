"""Reading Forms 1 and 2 (第4 1-3). Pure functions."""
