"""`anpi doctor`: checks a machine and its settings. It changes nothing, and prints no secret."""
