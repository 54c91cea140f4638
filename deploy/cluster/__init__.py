"""`make cluster`: the topology of docker-compose.yml as plain processes on one machine."""
