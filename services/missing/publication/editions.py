"""A prefecture's numbered editions. Each is kept as it was issued."""

from collections import Counter
from datetime import datetime
from uuid import UUID

import msgspec
from msgspec import Struct
from sqlalchemy import func, select, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import store
from services.missing.matching import comparer
from services.missing.matching.hiders import HiderCopies
from services.missing.publication import standings
from services.missing.publication.rules import PublicationStanding, PublishedName, as_published
from services.missing.reports import Report
from services.missing.tables import editions, reports
from shared import revisions
from shared.audit import audit_context
from shared.bodies import bodies, is_at_or_above
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import forbidden, not_applicable, not_found, unavailable
from shared.roles import Account
from shared.runtime.database import allow_long_work
from shared.runtime.service import Service
from shared.translations.phrases import _

_MOST_EDITIONS = 2000


class EditionLine(Struct, frozen=True):
    report: UUID
    person: PublishedName
    is_new: bool


class EditionSummary(Struct, frozen=True):
    """`added` and `removed` count the changes since the edition before."""

    body: str
    number: int
    as_of: datetime
    count: int
    added: int
    removed: int
    approved_by: str


class Edition(Struct, frozen=True):
    """As it was issued, for staff. It may name someone who has since been struck off or hidden."""

    summary: EditionSummary
    items: list[EditionLine]
    removed: list[EditionLine]


class NextEdition(Struct):
    """What an edition would have now. `left_out` counts the reports that are sought and would not be in it."""

    items: list[EditionLine]
    removed: list[EditionLine]
    left_out: dict[PublicationStanding, int]
    # An approval that gives it is refused if the names have changed since, or an edition has been issued.
    digest: str


_decode = msgspec.json.Decoder(Edition).decode


def check_is_a_prefecture(body: str) -> None:
    if bodies()[body].tier != "prefecture":
        raise forbidden(_("Only a prefecture's organiser does this."))


def may_read(body: str, prefecture: str) -> bool:
    return is_at_or_above(body, prefecture) or is_at_or_above(prefecture, body)


async def summaries(connection: AsyncConnection, area: Area) -> list[EditionSummary]:
    """The latest first."""
    found = await connection.scalars(select(editions.c.summary).where(editions.c.incident == area.incident))
    every = (msgspec.json.decode(data, type=EditionSummary) for data in found)
    return sorted((each for each in every if may_read(area.body, each.body)), key=lambda each: each.as_of, reverse=True)


async def find(connection: AsyncConnection, area: Area, prefecture: str, number: int) -> Edition:
    data = None
    if prefecture in bodies() and may_read(area.body, prefecture) and 0 < number <= _MOST_EDITIONS:
        its = (editions.c.incident == area.incident) & (editions.c.body == prefecture) & (editions.c.number == number)
        data = await connection.scalar(select(editions.c.data).where(its))
    if data is None:
        raise not_found(_("There is no such edition. Check the list."))
    return _decode(data)


async def latest(connection: AsyncConnection, incident: str) -> dict[str, Edition]:
    """Each prefecture's."""
    last = select(editions.c.body, func.max(editions.c.number)).where(editions.c.incident == incident)
    is_the_last = tuple_(editions.c.body, editions.c.number).in_(last.group_by(editions.c.body))
    rows = await connection.execute(
        select(editions.c.body, editions.c.data).where(editions.c.incident == incident, is_the_last).order_by("body")
    )
    return {body: _decode(data) for body, data in rows}


async def draft(service: Service, connection: AsyncConnection, area: Area) -> NextEdition:
    """Of joined reports, one is published: the lead, if it may be."""
    hiders = await service.part(HiderCopies).current(area.incident)
    sought = await store.read(connection, area.incident, store.in_the_territory_of(area), reports.c.state == "sought")
    standing = await standings.standings_of(service, connection, area.incident, sought, hiders)
    chosen: dict[UUID, Report] = {}
    for report in sorted(sought, key=lambda each: (standing[each.id] != "ready", each.id != each.lead)):
        chosen.setdefault(report.lead, report)
    policy = await standings.policy_of(connection, area)
    before = (await latest(connection, area.incident)).get(area.body)
    earlier = {line.report: line for line in before.items} if before else {}
    items = [
        EditionLine(report.id, as_published(report, policy, now().date()), is_new=report.id not in earlier)
        for report in chosen.values()
        if standing[report.id] == "ready"
    ]
    items.sort(key=lambda line: line.person.order)
    listed = {line.report for line in items}
    left_out = Counter(standing[report.id] for report in chosen.values() if report.id not in listed)
    removed = [line for line in earlier.values() if line.report not in listed]
    digest = revisions.digest_of([before.summary.number if before else 0, items], area.body)
    return NextEdition(items, removed, dict(left_out), digest.hex())


async def issue(service: Service, incident: str, caller: Account, digest: str | None) -> EditionSummary:
    check_is_a_prefecture(caller.org)
    area = Area(incident, caller.org)
    # An objection keeps off the reports that are like it, so each must have been compared.
    if not await comparer.wait_for_reports(service, incident, seconds=30):
        raise unavailable()
    async with service.engine.connect() as connection:
        await allow_long_work(connection)
        await draft(service, connection, area)  # What is slow is then cached, and the lock is held only briefly.
    async with service.change() as change:
        await store.lock_register(change.connection, incident)
        drafted = await draft(service, change.connection, area)
        if digest not in (None, drafted.digest):
            raise not_applicable(
                _("The names have changed, or an edition has been issued, since they were shown. Look at them again.")
            )
        own = (editions.c.incident == incident) & (editions.c.body == area.body)
        number = (await change.connection.scalar(select(func.max(editions.c.number)).where(own)) or 0) + 1
        if number > _MOST_EDITIONS:
            raise not_applicable(_("A prefecture may issue {most:,} editions in an incident.", most=_MOST_EDITIONS))
        added = sum(line.is_new for line in drafted.items)
        summary = EditionSummary(area.body, number, now(), len(drafted.items), added, len(drafted.removed), caller.user)
        await change.connection.execute(
            editions.insert().values(
                incident=incident,
                body=area.body,
                number=number,
                summary=msgspec.json.encode(summary),
                data=msgspec.json.encode(Edition(summary, drafted.items, drafted.removed)),
            )
        )
        await store.note_change(change.connection, incident)
        audit_context().about = str(number)
    return summary
