"""The database, the bus and the outbox that every service runs on."""
