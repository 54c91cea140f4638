from prometheus_client import Counter, Gauge

telegrams = Counter("anpi_telegrams", "JMA telegrams: read, repeated or refused", ["outcome"])
damage_reports = Counter("anpi_damage_reports", "Damage reports filed", ["prefecture"])
late = Gauge("anpi_late_damage_reports", "Bodies whose first or final report is overdue", ["incident"])
silent = Gauge("anpi_silent_municipalities", "Hard-hit municipalities that are not reporting", ["incident"])

for outcome in ("read", "repeated", "refused"):  # From zero, so that an alert sees the first one.
    telegrams.labels(outcome)
