"""Numbered reports of damage, their totals, and who owes one."""
