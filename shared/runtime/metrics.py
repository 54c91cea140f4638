"""What every service measures. Labels name routes, consumers and bodies, never people."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)

requests = Counter("anpi_requests", "Requests answered", ["service", "route", "status"])
request_seconds = Histogram("anpi_request_seconds", "Time to answer", ["service", "route"], buckets=SECONDS)
overloads = Counter("anpi_overloads", "Requests turned away because too many were in hand", ["service"])
events_handled = Counter("anpi_events_handled", "Events handled", ["service", "topic"])
consumer_lag = Gauge("anpi_consumer_lag_events", "Events waiting or in hand", ["service", "topic", "lane"])
outbox_age = Gauge("anpi_outbox_age_seconds", "Age of the oldest event not yet in JetStream", ["service"])
outbox_waiting = Gauge("anpi_outbox_waiting_events", "Events not yet in JetStream", ["service"])
parked = Gauge("anpi_parked_events", "Events that could not be handled", ["service"])
not_understood = Gauge("anpi_not_understood_people", "People with a fact that cannot be read", ["service"])
dependency_up = Gauge("anpi_dependency_up", "Whether the service can use it", ["service", "dependency"])
standbys_away = Gauge("anpi_standbys_away", "PostgreSQL's standbys that are not following the primary", ["service"])
