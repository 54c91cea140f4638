"""Each body's private area (専用領域): supersession, conflicts, marks and holds."""
