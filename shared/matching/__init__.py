"""Whether two entries may be one person. Pure functions."""
