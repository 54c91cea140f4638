"""Reading and folding Japanese text. Pure functions."""
