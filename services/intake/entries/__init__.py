"""Entries from terminals and from the API, on their way to being stored."""
