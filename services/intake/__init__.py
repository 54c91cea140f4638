"""Entries and roster files in: stored, then announced."""
