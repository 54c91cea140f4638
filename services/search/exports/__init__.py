"""What a body may give out from the shared area: public lists and PFIF files."""
