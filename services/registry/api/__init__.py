"""The registry's JSON routes, a file for each subject."""
