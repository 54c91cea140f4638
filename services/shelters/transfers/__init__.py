"""A busload that moves in one step, and the manifest that the receiving body confirms."""
