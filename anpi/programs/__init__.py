"""Finds the PostgreSQL and NATS programs that anpi runs, and fetches those that the machine lacks."""
