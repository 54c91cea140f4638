"""Reports up the tiers, publication and their history."""
