"""The parts of time_lists.py."""
