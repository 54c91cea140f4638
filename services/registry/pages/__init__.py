"""The registry's pages, a file for each subject."""
