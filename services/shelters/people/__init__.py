"""Lists of people. None is kept here: each is read from the service that holds the entries."""
