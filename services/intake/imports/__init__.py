"""Roster files: previewing them, importing them, and comparing them with their earlier copies."""
