"""What a national installation is made of, for Docker Compose and for `make cluster`."""
