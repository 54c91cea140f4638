"""What a body tells the public of who is responsible, and of its counters (第5 2 ⑧)."""
