"""The home page of each role within an incident, and the operators' page of health."""
