"""The list of shelters."""
