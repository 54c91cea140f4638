"""Editions of the list of names, the public list, and the tips that it brings."""
