"""The map of an incident, drawn on the server, and the boundaries that it is drawn from."""
