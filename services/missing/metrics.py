from prometheus_client import Counter, Gauge

tips_refused = Counter("anpi_tips_refused", "Tips from the public turned away by the rate limit")
uncompared = Gauge("anpi_uncompared_missing_reports", "Missing reports that have yet to be compared with the entries")
