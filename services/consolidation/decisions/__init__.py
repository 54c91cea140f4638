"""What an organiser decides about a person, and the list of what is waiting for a decision."""
