from prometheus_client import Counter

from shared.bodies import prefecture_of

entries = Counter("anpi_entries", "Entries stored", ["prefecture"])


def count_entries(body: str, count: int) -> None:
    entries.labels(prefecture_of(body)).inc(count)
