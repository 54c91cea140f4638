"""Finding a table's headings, and which field each column holds."""
