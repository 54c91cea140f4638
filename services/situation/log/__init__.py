"""Information cards, and notices between bodies."""
