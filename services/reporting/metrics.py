"""What FDMA watches: reports as they flow, and what is lying still."""

from prometheus_client import Counter, Gauge
from sqlalchemy import func, select

from services.reporting.tables import changes
from shared.bodies import FDMA, prefecture_of
from shared.runtime.service import Service

reports = Counter("anpi_reports", "Reports and publications sent", ["prefecture"])
reported_changes = Counter("anpi_reported_changes", "Changes that they carried", ["prefecture"])
unreported = Gauge(
    "anpi_oldest_unreported_seconds", "The longest that a change has waited for a report", ["incident", "prefecture"]
)
unpublished = Gauge("anpi_oldest_unpublished_seconds", "The longest that a change has waited at FDMA", ["incident"])


def count_report(body: str, count: int) -> None:
    reports.labels(prefecture_of(body)).inc()
    reported_changes.labels(prefecture_of(body)).inc(count)


async def measure(service: Service) -> None:
    age = func.extract("epoch", func.now() - func.min(changes.c.arrived_at)).label("age")
    async with service.engine.connect() as connection:
        rows = await connection.execute(
            select(changes.c.incident, changes.c.area, age)
            .where(changes.c.report.is_(None))
            .group_by(changes.c.incident, changes.c.area)
            .order_by(age)
        )
    unreported.clear()
    unpublished.clear()
    for incident, body, seconds in rows:  # The oldest of a prefecture's areas comes last.
        (unpublished.labels(incident) if body == FDMA else unreported.labels(incident, prefecture_of(body))).set(
            seconds
        )
