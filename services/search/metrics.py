from functools import cache

from prometheus_client import Counter, Gauge, Histogram

from shared.runtime.metrics import SECONDS

search_seconds = Histogram("anpi_search_seconds", "Time to search the shared area", ["engine"], buckets=SECONDS)
index_lag = Gauge("anpi_search_index_lag_changes", "Changes to the shared area that OpenSearch does not have yet")
lookups_refused = Counter("anpi_lookups_refused", "Public lookups turned away by the rate limit")
shut = Gauge("anpi_search_shut", "Whether search refuses to answer, lest it miss a restriction", ["cause"])


@cache
def search_seconds_of(engine: str) -> Histogram:
    return search_seconds.labels(engine)
