class Failure(Exception):
    """Ends a command with a message that gives the cure, and no traceback."""
