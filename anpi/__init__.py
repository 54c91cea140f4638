"""The `anpi` command: the launcher and the client."""
