"""Staff accounts, their passwords and signing in."""
