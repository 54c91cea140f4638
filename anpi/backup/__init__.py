"""`anpi backup` and `anpi restore`."""
