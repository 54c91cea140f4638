"""Word from the public: "I am safe", or "I have seen them". A tip strikes nobody off."""

from datetime import datetime
from typing import Annotated
from uuid import UUID, uuid4

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement, all_, and_, exists, false, func, select, true
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing import metrics, store
from services.missing.reports import Report
from services.missing.shown_subjects import ReportBrief, brief_of
from services.missing.subjects import Line, name_keys
from services.missing.tables import editions, reports, tip_counts, tips
from shared.bodies import FDMA, bodies
from shared.forms.parser import checked_text
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.problems import Unreadable, closed, invalid, not_found, unavailable
from shared.roles import Account
from shared.runtime.rate_limit import RateLimit
from shared.runtime.service import Service
from shared.translations.phrases import _

_MOST_WAITING = 20_000
_MOST_REPORTS_SHOWN = 10


class TipForm(Struct, forbid_unknown_fields=True):
    """`name` is the missing person's, and `contact` the sender's."""

    name: Annotated[str, Meta(min_length=1, max_length=200, pattern=r"\S")]
    message: Annotated[str, Meta(min_length=1, max_length=2000, pattern=r"\S")]
    contact: Line = None


class Tip(Struct, frozen=True):
    id: UUID
    name: str
    message: str
    contact: str | None
    at: datetime
    handled_by: str | None = None
    # The reports of that name, in the reader's territory.
    reports: list[ReportBrief] = []


class TipPage(Struct):
    total: int
    items: list[Tip]
    next: str | None


_decode = msgspec.json.Decoder(Tip).decode


def tip_limit(service: Service) -> RateLimit:
    return RateLimit(service, tip_counts, service.settings.tips_a_minute, metrics.tips_refused)


async def share_counts(service: Service) -> None:
    await service.part(tip_limit).keep_sharing()


async def take(service: Service, incident: str, network: str, form: TipForm) -> None:
    """Nothing here depends on whether the name is known."""
    if service.registry_state.state_of(incident) != "open":
        raise closed()
    service.part(tip_limit).count(network)
    for field, limit in (("name", 200), ("message", 2000), ("contact", 500)):
        try:
            checked_text(getattr(form, field) or "", limit)
        except Unreadable as error:
            raise invalid(field, error.phrase) from None
    tip = Tip(uuid4(), form.name.strip(), form.message.strip(), form.contact, now())
    waiting = select(func.count()).where(tips.c.incident == incident, ~tips.c.is_handled)
    async with service.engine.begin() as connection:
        if (await connection.scalar(waiting) or 0) >= _MOST_WAITING:
            raise unavailable()
        names = sorted(name_keys(incident, tip.name))
        await connection.execute(
            tips.insert().values(
                id=tip.id,
                incident=incident,
                names=names,
                is_handled=False,
                handled_for=[],
                data=msgspec.json.encode(tip),
            )
        )


def _has_the_name(area: Area) -> ColumnElement[bool]:
    return and_(reports.c.incident == area.incident, reports.c.names.overlap(tips.c.names))


def _seen_by(area: Area) -> ColumnElement[bool]:
    """A tip goes to the municipality of a report of that name, and to the bodies above.

    Where no report has the name, it goes to FDMA and to each prefecture that has issued an edition.
    """
    takes_the_rest: ColumnElement[bool] = true() if area.body == FDMA else false()
    if bodies()[area.body].tier == "prefecture":
        takes_the_rest = exists().where(editions.c.incident == area.incident, editions.c.body == area.body)
    is_theirs = exists().where(_has_the_name(area), store.in_the_territory_of(area))
    return (tips.c.incident == area.incident) & (is_theirs | (takes_the_rest & ~exists().where(_has_the_name(area))))


def _waits_for(area: Area) -> ColumnElement[bool]:
    """One municipality's handling does not take it away from another that is looking for a namesake."""
    is_not_handled_there = reports.c.municipality != all_(tips.c.handled_for)
    return ~tips.c.is_handled | exists().where(
        _has_the_name(area), store.in_the_territory_of(area), is_not_handled_there
    )


async def count_waiting(connection: AsyncConnection, area: Area) -> int:
    return await connection.scalar(select(func.count()).select_from(tips).where(_seen_by(area), _waits_for(area))) or 0


async def list_page(connection: AsyncConnection, area: Area, handled: bool, start: int, limit: int) -> TipPage:
    """Those that wait come oldest first, and those that have been handled latest first."""
    wanted = _seen_by(area) & (~_waits_for(area) if handled else _waits_for(area))
    total = await connection.scalar(select(func.count()).select_from(tips).where(wanted)) or 0
    order = tips.c.sequence.desc() if handled else tips.c.sequence.asc()
    page = select(tips.c.names, tips.c.data).where(wanted).order_by(order).offset(start).limit(limit)
    items = []
    for names, data in await connection.execute(page):
        named: list[Report] = await store.read(
            connection, area.incident, store.in_the_territory_of(area), reports.c.names.overlap(names)
        )
        tip = replace(_decode(data), reports=[*map(brief_of, named[:_MOST_REPORTS_SHOWN])])
        items.append(tip if handled else replace(tip, handled_by=None))
    return TipPage(total, items, str(start + limit) if start + limit < total else None)


async def set_handled(connection: AsyncConnection, incident: str, caller: Account, id: UUID, handled: bool) -> None:
    area = Area(incident, caller.org)
    row = (await connection.execute(select(tips).where(_seen_by(area), tips.c.id == id).with_for_update())).first()
    if row is None:
        raise not_found(_("There is no such tip. Check the list."))
    named = select(reports.c.municipality).where(store.in_the_territory_of(area), reports.c.names.overlap(row.names))
    own = set(await connection.scalars(named))
    handled_for = sorted(set(row.handled_for) | own if handled else set(row.handled_for) - own)
    data = msgspec.json.encode(replace(_decode(row.data), handled_by=caller.user)) if handled else row.data
    await connection.execute(
        tips.update()
        .where(tips.c.id == id)
        .values(is_handled=handled or bool(handled_for), handled_for=handled_for, data=data)
    )
