"""Scripts for those who work on anpi."""
