"""`make bundle`: one archive that installs anpi on a machine with no network."""
