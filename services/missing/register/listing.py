"""The register, filtered and a page at a time. Joined reports are listed as one."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from sqlalchemy import ColumnElement, exists, func, select

from services.missing import store
from services.missing.matching import comparer
from services.missing.matching.hiders import HiderCopies
from services.missing.register import candidates, views
from services.missing.reports import STATES, Report, ReportState
from services.missing.tables import alike_reports, reports
from shared.japanese.folding import fold, loosen
from shared.messages.events import Area
from shared.runtime.database import among
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.web.parameters import Paging


class RegisterQuery(Paging, forbid_unknown_fields=True):
    """`only` keeps those still sought that have a candidate (likeliest first), lack the check, or may be repeats."""

    state: ReportState | None = None
    municipality: Annotated[str, Meta(pattern=r"^[0-9]{6}$(?!\n)", description="A six-digit body code")] | None = None
    only: Literal["candidates", "unchecked", "alike"] | None = None


class RegisterPage(Struct):
    """While `comparing`, some candidates may be missing. `counts` are of the whole register, by state."""

    total: int
    items: list[views.ShownReport]
    next: str | None
    comparing: bool
    counts: dict[ReportState, int]


def _is_listed(area: Area) -> ColumnElement[bool]:
    """A report stands for itself to a body that cannot see its lead."""
    leads_seen = select(reports.c.id).where(store.seen_by(area)).correlate(None)
    return store.seen_by(area) & ((reports.c.lead == reports.c.id) | reports.c.lead.not_in(leads_seen))


def _may_be_a_repeat(area: Area) -> ColumnElement[bool]:
    other = reports.alias("other")
    seen = select(reports.c.id).where(store.seen_by(area)).correlate(None)
    return exists().where(
        alike_reports.c.report == reports.c.id,
        alike_reports.c.incident == area.incident,
        ~alike_reports.c.dismissed,
        alike_reports.c.other.in_(seen),
        other.c.id == alike_reports.c.other,
        other.c.incident == area.incident,
        other.c.lead != reports.c.lead,
    )


def _conditions(area: Area, query: RegisterQuery) -> list[ColumnElement[bool]]:
    conditions = [_is_listed(area)]
    if query.state:
        conditions.append(reports.c.state == query.state)
    if query.municipality:
        conditions.append(reports.c.municipality == query.municipality)
    if query.only:
        conditions.append(reports.c.state == "sought")
    if query.only == "unchecked":
        conditions += [reports.c.cleared.is_(None), store.in_the_territory_of(area)]
    elif query.only == "alike":
        conditions.append(_may_be_a_repeat(area))
    return conditions


def _has_in_its_name(report: Report, part: str) -> bool:
    return any(loosen(fold(part)) in loosen(fold(name)) for name in (report.subject.name, report.subject.kana) if name)


async def list_page(
    service: Service, area: Area, query: RegisterQuery, language: Language, name: str = ""
) -> RegisterPage:
    """`name` is any part of a name or a reading."""
    is_up_to_date = await comparer.catch_up(service, area)
    best = None
    if query.only == "candidates":
        best = await candidates.leads_with_candidates(
            service, area, await service.part(HiderCopies).current(area.incident)
        )
    async with service.snapshot() as connection:
        wanted = _conditions(area, query)
        if name:
            every = await store.read(connection, area.incident, store.seen_by(area))
            wanted.append(among(reports.c.lead, {each.lead for each in every if _has_in_its_name(each, name)}))
        rows = (
            await connection.execute(select(reports.c.id, reports.c.lead).where(*wanted).order_by("sequence"))
        ).all()
        if best is not None:
            rows = sorted((row for row in rows if row.lead in best), key=lambda row: -best[row.lead])
        start = int(query.after or 0)
        ids = [row.id for row in rows[start : start + query.limit]]
        page = sorted(
            await store.read(connection, area.incident, among(reports.c.id, ids)), key=lambda each: ids.index(each.id)
        )
        by_state = select(reports.c.state, func.count()).where(_is_listed(area)).group_by(reports.c.state)
        counts = dict.fromkeys(STATES, 0)
        counts.update((state, count) for state, count in await connection.execute(by_state))
    items, has_candidates = await views.describe(service, area, page, language)
    following = str(start + query.limit) if start + query.limit < len(rows) else None
    return RegisterPage(len(rows), items, following, not (is_up_to_date and has_candidates), counts)
