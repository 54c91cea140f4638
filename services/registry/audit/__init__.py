"""The audit trail, and the alerts that are raised from it."""
