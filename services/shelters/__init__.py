"""Shelters, who is in them and what they need, and residents who are far from home."""
