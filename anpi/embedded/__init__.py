"""`anpi up`: every service in one process, with a PostgreSQL and a NATS of its own."""
