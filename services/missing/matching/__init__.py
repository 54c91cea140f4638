"""Compares reports with entries, with each other, and with those who are hiding."""
