"""The telephone desk. A call holds what the caller said, and never anything that is known of the person."""
