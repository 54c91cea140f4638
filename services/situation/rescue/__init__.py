"""Searched structures and their markings (FDMA's notice of 22 April 2014)."""
