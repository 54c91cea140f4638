"""A body's numbered reports: filing the next one, and reading them back."""

from uuid import UUID, uuid4

import msgspec
from msgspec.structs import asdict
from sqlalchemy import select, true, tuple_
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import fields, positions
from services.situation.damage import deadlines, totals
from services.situation.damage.duties import unsettled_under
from services.situation.damage.figures import total
from services.situation.damage.items import FORM_NAMES, forms_after
from services.situation.damage.reports import Change, Filed, Narrative, NewReport, Route, Told, changes, figures_of
from services.situation.damage.totals import decode_report
from services.situation.tables import narratives, reports
from shared import revisions
from shared.bodies import FDMA, bodies, is_at_or_above, tier_above
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.japanese.precision import precision_of
from shared.problems import invalid, not_applicable, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock
from shared.translations.phrases import Bilingual, _

_decode_narrative = msgspec.json.Decoder(Told).decode


class Included(msgspec.Struct):
    report: Filed
    narrative: Told


class Report(Filed, kw_only=True):
    """`changes` and `reworded` are since the report before. Once the incident is erased, the `narrative` is empty."""

    narrative: Told
    changes: list[Change]
    reworded: list[str]
    included: list[Included]


def _check_it_may_follow(new: NewReport, previous: Filed | None, unsettled: list[str]) -> None:
    if new.number and new.number != (previous.number if previous else 0) + 1:
        raise revisions.revision_conflict()
    if previous and new.form not in (allowed := forms_after(previous.form)):
        name = FORM_NAMES[previous.form]
        others = Bilingual("か".join(FORM_NAMES[each].japanese for each in allowed), ", ".join(allowed))
        raise invalid(
            "form",
            _(
                "The last report was a {name}. So that no figure is lost, use one of these: {others}.",
                name=name,
                others=others,
            ),
        )
    if new.form == "final" and unsettled:
        names = "、".join(bodies()[code].name for code in unsettled)
        raise not_applicable(
            _("These have yet to make their final report: {names}. Until they have, send a status report.", names=names)
        )


async def file_report(
    connection: AsyncConnection, incident: Incident, caller: Account, new: NewReport
) -> tuple[UUID, bool]:
    """The report's id, and whether it is new."""
    body = fields.own_or_below("body", new.body, caller.org)
    at = now()
    if body == FDMA:
        raise invalid("body", _("FDMA only receives. Name a body."))
    if new.prefecture_unreachable and incident.top != FDMA:
        raise invalid(
            "prefecture_unreachable",
            _("FDMA cannot see this incident. File the report without this, and send FDMA its file."),
        )
    of_a_prefecture = bodies()[body].tier == "prefecture"
    await lock(connection, ("damage", incident.id, body if of_a_prefecture else tier_above(body)))
    id = new.id or uuid4()
    digest = revisions.digest_of([incident.id, new], caller.org)
    if await connection.scalar(select(reports.c.number).where(reports.c.id == id)):
        revisions.check_retry(
            await connection.scalar(select(narratives.c.digest).where(narratives.c.id == id)) or b"", digest
        )
        return id, False

    last = await totals.last_reports(connection, incident.id, body, true())
    previous = next((each for each in last if each.body == body), None)
    below = [each for each in last if each.body != body]
    duties = await deadlines.duties(connection, incident, body)
    _check_it_may_follow(new, previous, unsettled_under(body, duties))
    figures = figures_of(new, of_a_prefecture)
    occurred_at = fields.past_time("occurred_at", new.occurred_at, at)
    if new.form == "final" and not occurred_at:
        raise invalid("occurred_at", _("A final report needs the time of the disaster."))
    awaited = totals.awaited_municipalities(duties, below) if of_a_prefecture else []
    direct = caller.org == FDMA or any(duty.direct for duty in duties)
    route: Route
    if of_a_prefecture or new.prefecture_unreachable:
        route = "fdma"
    elif direct:
        route = "both"
    else:
        route = "prefecture"
    filed = Filed(
        id=id,
        body=body,
        number=(previous.number if previous else 0) + 1,
        form=new.form,
        route=route,
        reported_at=at,
        by=caller.user,
        filed_by=caller.org,
        occurred_at=occurred_at,
        relief_act=new.relief_act,
        figures=figures,
        totals=total([each.figures for each in below], [figures], bool(awaited)) if of_a_prefecture else figures,
        includes={each.body: each.number for each in below},
        awaited=awaited,
        occurred_day_only=precision_of(new.occurred_at) == "day" if new.occurred_at else False,
    )
    words = {name: getattr(new, name) for name in Narrative.__struct_fields__}
    told = Told(**words, position=positions.read_position(new.position))
    row = {name: getattr(filed, name) for name in ("id", "body", "number", "form", "reported_at")}
    more = {"incident": incident.id, "at_fdma": route != "prefecture", "data": msgspec.json.encode(filed)}
    await connection.execute(insert_rows(reports, [row | more]))
    await connection.execute(
        insert_rows(
            narratives, [{"id": id, "incident": incident.id, "digest": digest, "data": msgspec.json.encode(told)}]
        )
    )
    await connection.execute(
        reports.update().where(among(reports.c.id, (each.id for each in below))).values(at_fdma=True)
    )
    return id, True


async def _read_by_number(connection: AsyncConnection, incident: str, wanted: list[tuple[str, int]]) -> list[Included]:
    rows = await connection.execute(
        select(reports.c.data, narratives.c.data.label("told"))
        .outerjoin(narratives, narratives.c.id == reports.c.id)
        .where(reports.c.incident == incident, tuple_(reports.c.body, reports.c.number).in_(wanted))
        .order_by(reports.c.body, reports.c.number)
    )
    return [Included(decode_report(row.data), _decode_narrative(row.told) if row.told else Told()) for row in rows]


async def list_reports(connection: AsyncConnection, incident: Incident, viewer: str, body: str) -> list[Filed]:
    """The latest first."""
    seen = totals.has_reached(viewer, await deadlines.duties(connection, incident, body))
    wanted = select(reports.c.data).where(reports.c.incident == incident.id, reports.c.body == body, seen)
    return [*map(decode_report, await connection.scalars(wanted.order_by(reports.c.number.desc())))]


async def read_report(connection: AsyncConnection, incident: Incident, viewer: str, id: UUID) -> Report:
    body = await connection.scalar(select(reports.c.body).where(reports.c.incident == incident.id, reports.c.id == id))
    seen = await list_reports(connection, incident, viewer, body) if body and is_at_or_above(viewer, body) else []
    place = next((n for n, each in enumerate(seen) if each.id == id), None)
    if place is None:
        raise not_found(_("There is no such report. Check the list."))
    *earlier, this = await _read_by_number(
        connection, incident.id, [(body, each.number) for each in seen[place : place + 2]]
    )
    before = earlier[0] if earlier else None
    old, new = asdict(before.narrative if before else this.narrative), asdict(this.narrative)
    return Report(
        **asdict(this.report),
        narrative=this.narrative,
        changes=changes(before.report if before else None, this.report),
        reworded=[name for name in new if old[name] != new[name]],
        included=await _read_by_number(connection, incident.id, [*this.report.includes.items()]),
    )
