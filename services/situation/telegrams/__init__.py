"""JMA's earthquake telegrams."""
