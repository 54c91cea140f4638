"""All that services say to each other."""
