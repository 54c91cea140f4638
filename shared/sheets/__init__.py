"""Entries as files that a spreadsheet opens, and that intake reads back."""
