"""Damage reports, earthquake telegrams, the information log and rescue markings. It holds nobody's name."""
