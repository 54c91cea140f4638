"""What each body's area holds: placing facts in it, holds, its list and its figures."""
