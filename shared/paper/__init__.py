"""The ordinance's forms, and lists, as A4 PDFs."""
