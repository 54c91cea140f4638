"""Acting for a body below, whose own staff cannot work."""
