"""Entries, and the rules about them. Pure functions."""
