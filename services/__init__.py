"""The services. Each owns its schema and speaks to the others over NATS alone."""
