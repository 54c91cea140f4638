"""A page stops counting where the exact number would tell its reader nothing."""

MOST_COUNTED = 1000
