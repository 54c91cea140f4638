"""How services keep facts: in batches, as sets of numbers, and in an index of distinct strings."""
