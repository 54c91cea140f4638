"""Reference lists: the people whom a body expects, and which of them are accounted for."""
