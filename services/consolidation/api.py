import asyncio
from contextlib import aclosing, suppress
from datetime import date
from typing import Annotated, Literal
from uuid import UUID

from fastapi import APIRouter, Depends
from msgspec import Meta, Struct

from services.consolidation import handlers
from services.consolidation.areas import export, holds
from services.consolidation.decisions import review
from services.consolidation.decisions.cases import open_case, read_case
from services.consolidation.decisions.history import History
from services.consolidation.decisions.pairs import Pair
from services.consolidation.decisions.review import ReviewItem
from services.consolidation.suspects import matcher, suspect_list
from shared.bodies import bodies
from shared.japanese.dates import now, read_date
from shared.messages.events import Area
from shared.messages.questions import SearchArea
from shared.problems import Unreadable, invalid
from shared.records.entry import Consent
from shared.records.views import EntryPage
from shared.roles import ENTERING, ORGANISING
from shared.runtime import hops
from shared.sheets import layouts
from shared.sheets.writers import Format
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, QueryString, ServiceDep
from shared.web.downloads import Download, sheet
from shared.web.parameters import Paging, Reason
from shared.web.routes import API_PREFIX, ApiRoute

router = APIRouter(prefix=API_PREFIX, route_class=ApiRoute)

_ENTRY = "/incidents/{incident}/area/{entry}"
_LONGEST_RELEASE = 20


class Decision(Struct, forbid_unknown_fields=True):
    reason: Reason | None = None


class WithdrawalRequest(Decision, forbid_unknown_fields=True):
    retract_refusals: bool = False


class KinNoticeRequest(Decision, forbid_unknown_fields=True):
    """`reason` says who was told, and by whom. `told: false` takes a mistaken record back."""

    told: bool = True


class DepartureRequest(Struct, forbid_unknown_fields=True):
    on: Annotated[str, Meta(max_length=100, description="The day of departure; today if absent")] | None = None

    def day(self) -> date:
        try:
            on = read_date(self.on) if self.on else now().date()
        except Unreadable as error:
            raise invalid("on", error.phrase) from None
        if not date(1990, 1, 1) <= on <= now().date():
            raise invalid("on", _("Give a date from 1990 up to today."))
        return on


class Departed(Struct):
    departed_on: date | None


class RemarksReading(Struct, forbid_unknown_fields=True):
    limits: Consent


class Lifting(Struct, forbid_unknown_fields=True):
    reason: Reason


class PairRequest(Struct, forbid_unknown_fields=True):
    """`other` is the id of the other entry."""

    other: UUID
    reason: Reason | None = None


class HoldRequest(Struct, forbid_unknown_fields=True):
    """True holds, false releases, and absent leaves it as it is."""

    entries: bool | None = None
    reports: bool | None = None


class ReviewPage(Struct):
    total: int
    items: list[ReviewItem]
    next: str | None


class SuspectPage(Struct):
    """`unmatched` entries of the incident have yet to be compared, so more pairs may come."""

    total: int
    items: list[suspect_list.Suspect]
    next: str | None
    unmatched: int


class AreaExport(Struct, forbid_unknown_fields=True):
    format: Format = "xlsx"
    layout: Literal["full", "form3"] = "full"


@router.get("/incidents/{incident}/area", dependencies=[Depends(Access(ORGANISING))])
async def list_area(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> EntryPage:
    """List the live entries of one's own area."""
    everything = SearchArea(
        incident=incident.id, area=caller.org, query=[], after=int(query.after or 0), limit=query.limit
    )
    return await handlers.search_area(service, everything)


@router.get("/incidents/{incident}/review", dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def list_for_review(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[Paging]
) -> ReviewPage:
    """List what an organiser has to decide, the most pressing first."""
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        start = int(query.after or 0)
        end = start + query.limit
        ahead = await review.count_items(connection, area)
        items = await review.list_items(connection, area, start, query.limit)
        behind, namesakes = await review.namesakes(connection, area, max(0, start - ahead), query.limit - len(items))
    total = ahead + behind
    return ReviewPage(total, items + namesakes, str(end) if end < total else None)


@router.get("/incidents/{incident}/suspects", dependencies=[Depends(Access(ORGANISING, at_once=4))])
async def list_suspects(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, query: QueryString[Paging]
) -> SuspectPage:
    """List the pairs in one's own area that may be one person, the likeliest first."""
    area = Area(incident.id, caller.org)
    start = int(query.after or 0)
    end = start + query.limit
    await service.catch_up(hops.into_area(area), seconds=2)
    unmatched = await matcher.catch_up(service, incident.id, seconds=2)
    async with service.engine.connect() as connection:
        await connection.execution_options(isolation_level="REPEATABLE READ")
        pairs = await suspect_list.likeliest_first(connection, area)
        items = await suspect_list.describe_pairs(connection, area, pairs[start:end], language)
    total = len(pairs)
    return SuspectPage(total, items, str(end) if end < total else None, unmatched)


@router.get("/incidents/{incident}/area/export", dependencies=[Depends(Access(ORGANISING, at_once=2, audit="export"))])
async def export_area(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, query: QueryString[AreaExport]
) -> Download:
    """Get the live entries of one's own area as a file that can be imported: in full, or as Form 3."""
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=20)
    async with aclosing(export.pages(service.engine, area)) as pages:
        if query.layout == "form3":
            layout = layouts.form_3(incident.drill, now(), bodies()[caller.org].name, caller.user)
            return await sheet("anpi-form3", query.format, layout, pages, layouts.form_3_row)
        return await sheet("anpi-area", query.format, layouts.in_full(incident.drill), pages, layouts.full_row)


@router.get(f"{_ENTRY}/history", dependencies=[Depends(Access(ORGANISING))])
async def show_history(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> History:
    """List all of this person's entries, superseded and withdrawn ones too."""
    async with read_case(service, incident.id, caller, entry) as case:
        history = case.history()
        history.items = await case.with_notes(history.items)
    return history


@router.post(f"{_ENTRY}/withdrawal", dependencies=[Depends(Access(ORGANISING, audit="deletion", when_closed=True))])
async def withdraw_entry(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[WithdrawalRequest]
) -> History:
    """Withdraw a mistaken entry, which brings back the one before it.

    Its refusals still hold unless `retract_refusals` is set. A protection holds until it is lifted.
    """
    async with open_case(service, incident.id, caller, entry) as case:
        case.withdraw(body.reason, body.retract_refusals)
    return case.history()


@router.post(f"{_ENTRY}/deletion", dependencies=[Depends(Access(ORGANISING, audit="deletion"))])
async def delete_person(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[Decision]
) -> History:
    """Withdraw every entry that the area holds about this person."""
    async with open_case(service, incident.id, caller, entry) as case:
        await case.delete_person(body.reason)
    return case.history()


@router.post(f"{_ENTRY}/departure", dependencies=[Depends(Access(ENTERING, internet=True))])
async def record_departure(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[DepartureRequest]
) -> Departed:
    """Record that this stay has ended (退去).

    An organiser may do so for any entry of the area, and other staff for those they entered.
    """
    on = body.day()
    async with open_case(service, incident.id, caller, entry) as case:
        case.depart(on)
    return Departed(on)


@router.delete(f"{_ENTRY}/departure", dependencies=[Depends(Access(ENTERING, internet=True))])
async def undo_departure(service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID) -> Departed:
    """Take back a departure that was recorded by mistake."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.depart(None)
    return Departed(None)


@router.post(f"{_ENTRY}/settlement", dependencies=[Depends(Access(ORGANISING))])
async def settle_conflict(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[Decision]
) -> History:
    """Settle a conflict in favour of this entry."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.settle(body.reason)
    return case.history()


@router.post(f"{_ENTRY}/reopening", dependencies=[Depends(Access(ORGANISING))])
async def reopen_conflict(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[Decision]
) -> History:
    """Undo the settlement that kept this entry."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.reopen(body.reason)
    return case.history()


@router.post(f"{_ENTRY}/acknowledgement", dependencies=[Depends(Access(ORGANISING))])
async def acknowledge_decisions_above(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID
) -> History:
    """Take what the bodies above decided about this person off the review list."""
    async with open_case(service, incident.id, caller, entry) as case:
        await case.acknowledge_decisions_above()
    return case.history()


@router.post(f"{_ENTRY}/remarks-review", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def review_remarks(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[RemarksReading]
) -> History:
    """Turn a limit written in the remarks into lists of fields.

    `limits` can only narrow the entry's consent. An empty object says that the remarks hold no limit.
    """
    async with open_case(service, incident.id, caller, entry) as case:
        case.review_remarks(body.limits)
    return case.history()


@router.post(f"{_ENTRY}/protection-lift", dependencies=[Depends(Access(ORGANISING))])
async def lift_protection(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[Lifting]
) -> History:
    """Lift the protection that one's own body set on this person."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.lift_protection(body.reason)
    return case.history()


@router.post(f"{_ENTRY}/kin-notice", dependencies=[Depends(Access(ORGANISING, when_closed=True))])
async def record_kin_notice(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[KinNoticeRequest]
) -> History:
    """Record that the next of kin have been told of this death. It holds at every counter at once."""
    async with open_case(service, incident.id, caller, entry) as case:
        case.note_kin(body.told, body.reason)
    return case.history()


@router.post(f"{_ENTRY}/distinction", dependencies=[Depends(Access(ORGANISING, audit="merge"))])
async def mark_as_two_people(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[PairRequest]
) -> History:
    """Record that this entry and the other are about two people, so that one's hiding no longer covers the other."""
    async with open_case(service, incident.id, caller, entry) as case:
        await case.decide(Pair.distinguish, body.other, body.reason)
    return case.history()


@router.post(f"{_ENTRY}/merge", dependencies=[Depends(Access(ORGANISING, audit="merge", when_closed=True))])
async def merge_people(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[PairRequest]
) -> History:
    """Record that this entry and the other are about one person.

    It travels up with the next report. What either of them withholds is withheld of both at once.
    """
    async with open_case(service, incident.id, caller, entry) as case:
        await case.decide(Pair.merge, body.other, body.reason)
    return case.history()


@router.post(f"{_ENTRY}/undo", dependencies=[Depends(Access(ORGANISING, audit="merge", when_closed=True))])
async def undo_decision(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, entry: UUID, body: JsonBody[PairRequest]
) -> History:
    """Undo the merge of this entry and the other, or the mark that they are two people."""
    async with open_case(service, incident.id, caller, entry) as case:
        await case.decide(Pair.undo, body.other, body.reason)
    return case.history()


@router.get("/incidents/{incident}/holds", dependencies=[Depends(Access(ORGANISING, audit=None))])
async def show_holds(service: ServiceDep, caller: CallerDep, incident: IncidentDep) -> holds.HoldState:
    """Show what the area is holding back."""
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.engine.connect() as connection:
        return await holds.hold_state(connection, area)


@router.put("/incidents/{incident}/holds", dependencies=[Depends(Access(ORGANISING))])
async def change_holds(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, body: JsonBody[HoldRequest]
) -> holds.HoldState:
    """Hold or release the body's own entries, and reports from below."""
    area = Area(incident.id, caller.org)
    await service.catch_up(hops.into_area(area), seconds=2)
    async with service.change() as transaction:
        await holds.change_holds(transaction, area, body.entries, body.reports)
    with suppress(TimeoutError):  # The rest is let in behind the request.
        await asyncio.wait_for(holds.release_all(service, area), _LONGEST_RELEASE)
    await service.catch_up(hops.of_holds(area), seconds=2)
    async with service.engine.connect() as connection:
        return await holds.hold_state(connection, area)
