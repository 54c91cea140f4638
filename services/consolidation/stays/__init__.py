"""Who is staying where, for the service `shelters`."""
