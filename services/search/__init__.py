"""The shared area (共用領域), staff search and the public lookup."""
