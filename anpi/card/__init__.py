"""`anpi card`: the four items from a My Number card, for the entry form on the same terminal."""
