"""What has reached a body, added up. Of each body under it, only the last report that reached it counts."""

from collections.abc import Sequence

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement, select, true
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation.damage import deadlines
from services.situation.damage.figures import Figures, total
from services.situation.damage.reports import Filed
from services.situation.fields import at_or_below
from services.situation.tables import reports
from shared.bodies import FDMA, bodies, is_at_or_above
from shared.incidents import Incident
from shared.messages.questions import Duty
from shared.runtime.database import among

decode_report = msgspec.json.Decoder(Filed).decode


class Part(Struct):
    """A body's share, with the last of its own reports that has come, if any."""

    body: str
    report: Filed | None
    totals: Figures


class Totals(Struct):
    """`awaited` are municipalities that owe a report, of which none has come. They make every sum `at_least`."""

    totals: Figures
    parts: list[Part]
    awaited: list[str]


def has_reached(viewer: str, duties: Sequence[Duty]) -> ColumnElement[bool]:
    """A report that was filed before the telegram came is FDMA's too, if the shaking proves strong enough."""
    if viewer != FDMA:
        return true()
    return reports.c.at_fdma | among(reports.c.body, (duty.body for duty in duties if duty.direct))


def sum_reports(last: Sequence[Filed], awaited: bool = False) -> Figures:
    municipalities = [each.figures for each in last if bodies()[each.body].tier == "municipality"]
    prefectures = [each.figures for each in last if bodies()[each.body].tier == "prefecture"]
    return total(municipalities, prefectures, awaited)


async def last_reports(
    connection: AsyncConnection, incident: str, body: str, wanted: ColumnElement[bool]
) -> list[Filed]:
    found = await connection.scalars(
        select(reports.c.data)
        .where(reports.c.incident == incident, among(reports.c.body, at_or_below(body)), wanted)
        .distinct(reports.c.body)
        .order_by(reports.c.body, reports.c.number.desc())
    )
    return [*map(decode_report, found)]


def awaited_municipalities(duties: Sequence[Duty], last: Sequence[Filed]) -> list[str]:
    heard = {each.body for each in last}
    return sorted(d.body for d in duties if d.body not in heard and bodies()[d.body].tier == "municipality")


async def totals_of(connection: AsyncConnection, incident: Incident, viewer: str, body: str) -> Totals:
    duties = await deadlines.duties(connection, incident, body)
    last = await last_reports(connection, incident.id, body, has_reached(viewer, duties))
    awaited = awaited_municipalities(duties, last)
    own = {each.body: each for each in last}
    shares = {
        code if body in (code, bodies()[code].reports_to) else bodies()[code].reports_to or ""
        for code in (*own, *awaited)
    }
    parts = []
    for code in sorted(shares):
        within = [each for each in last if each.body == code or (code != body and is_at_or_above(code, each.body))]
        lacking = code != body and any(is_at_or_above(code, each) for each in awaited)
        parts.append(Part(code, own.get(code), sum_reports(within, lacking)))
    return Totals(sum_reports(last, bool(awaited)), parts, awaited)


async def incidents_with_final_reports(connection: AsyncConnection, body: str) -> list[str]:
    """The incidents in which the body, or one under it, has made a final report."""
    finals = select(reports.c.incident).where(reports.c.form == "final", among(reports.c.body, at_or_below(body)))
    return list(await connection.scalars(finals.distinct()))


async def finals_of(connection: AsyncConnection, incident: Incident, body: str) -> tuple[list[Filed], list[str]]:
    """The last final reports that have reached the body, and the municipalities whose one is missing or reopened."""
    duties = await deadlines.duties(connection, incident, body)
    seen = has_reached(body, duties)
    last = await last_reports(connection, incident.id, body, seen)
    finals = await last_reports(connection, incident.id, body, seen & (reports.c.form == "final"))
    return finals, awaited_municipalities(duties, [each for each in last if each.form == "final"])
