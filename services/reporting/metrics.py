"""What FDMA watches: reports as they flow, and what is lying still."""

from prometheus_client import Counter, Gauge
from sqlalchemy import func, select

from services.reporting import backlog
from shared.bodies import prefecture_of
from shared.runtime.replicas import Incidents
from shared.runtime.service import Service

reports = Counter("anpi_reports", "Reports and publications sent", ["prefecture"])
reported_changes = Counter("anpi_reported_changes", "Changes that they carried", ["prefecture"])
unreported = Gauge(
    "anpi_oldest_unreported_seconds", "The longest that a change has waited for a report", ["incident", "prefecture"]
)
unpublished = Gauge(
    "anpi_oldest_unpublished_seconds", "The longest that a change has waited at the top tier", ["incident"]
)


def count_report(body: str, count: int) -> None:
    reports.labels(prefecture_of(body)).inc()
    reported_changes.labels(prefecture_of(body)).inc(count)


async def measure(service: Service) -> None:
    waiting = backlog.WAITING.subquery()
    age = func.extract("epoch", func.now() - waiting.c.since).label("age")
    async with service.engine.connect() as connection:
        rows = await connection.execute(select(waiting.c.incident, waiting.c.area, age).order_by(age))
    unreported.clear()
    unpublished.clear()
    for incident, body, seconds in rows:  # The oldest of a prefecture's areas comes last.
        found = await service.part(Incidents).find(incident)
        if found and body == found.top:
            unpublished.labels(incident).set(seconds)
        else:
            unreported.labels(incident, prefecture_of(body)).set(seconds)
