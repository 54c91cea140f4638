"""The figures that the home page, the map and the headquarters sheet have in common."""
