"""The HTTP layer that every service uses."""
