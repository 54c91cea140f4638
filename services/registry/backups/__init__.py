"""What the registry knows of the backups. The commands in anpi/backup/ write it."""
