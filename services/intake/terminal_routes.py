"""What the entry page's script asks of the server."""

import asyncio
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated
from uuid import UUID

import msgspec
from fastapi import APIRouter, Depends
from msgspec import Meta, Struct
from msgspec.structs import replace

from services.intake import api, store
from services.intake.entries.queued_entries import Queued, submission_of
from services.intake.entries.sealed_entries import Seal, Sealed
from services.intake.entries.updates import CheckIn
from services.intake.entries.vouchers import is_vouched_for
from shared.audit import Zone
from shared.bodies import bodies
from shared.incidents import Incident
from shared.japanese import postal_codes
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import IsOnOwnRoster, ReadCircumstances
from shared.problems import Invalid, Problem, forbidden, invalid, not_found
from shared.records.entry import Entry
from shared.records.facts import Record
from shared.roles import ENTERING, ORGANISING, Account
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.access import Access
from shared.web.dependencies import CallerDep, IncidentDep, JsonBody, LanguageDep, ServiceDep, ZoneDep
from shared.web.page_routes import PageRoute

router = APIRouter(route_class=PageRoute)


class Line(Struct):
    """The terminal corrects its own clock by `now`, and erases the rosters that it keeps of `erased` incidents."""

    org: str
    now: datetime
    erased: list[str]


class Receipt(Struct):
    """A refused entry comes back to be mended, but only to whoever typed it or to their organiser."""

    stored: api.Stored | None
    errors: dict[str, str] = {}
    entry: msgspec.Raw = msgspec.Raw(b"null")
    follows: UUID | None = None
    same_stay: bool = False
    moved_on: date | None = None
    check_in: CheckIn | None = None


class PostalCode(Struct, forbid_unknown_fields=True):
    code: Annotated[str, Meta(pattern=r"^[0-9]{7}\Z", description="Seven digits")]


async def own_record(service: Service, caller: Account, zone: Zone, incident: Incident, id: UUID) -> Record:
    """An ID that is tied to a shelter also gets the entries of the people whom it sees there."""
    async with service.engine.connect() as connection:
        record = (await store.records(connection, incident.id, [id])).get(id)
    if record and record.body == caller.org:
        if caller.role in ORGANISING or record.entered_by == caller.user:
            return record
        if await service.bus.ask("shelters", IsOnOwnRoster(incident=incident.id, clerk=caller, zone=zone, entry=id)):
            return record
    raise not_found(_("You entered nothing under this id."))


async def _with_inherited_care(
    service: Service, caller: Account, zone: Zone, incident: Incident, entry: Entry
) -> Entry:
    """The needs come from other clerks' entries, so they are only for someone who sees them on the roster."""
    if entry.care is not None:
        return entry
    is_on_own_roster = IsOnOwnRoster(incident=incident.id, clerk=caller, zone=zone, entry=entry.id)
    with suppress(Problem):  # A correction does not depend on another service. Left blank, the needs still stand.
        if caller.role in ORGANISING or await service.bus.ask("shelters", is_on_own_roster, seconds=1):
            question = ReadCircumstances(incident=incident.id, area=caller.org, entries=[entry.id])
            if known := (await service.bus.ask("consolidation", question, seconds=1)).get(entry.id):
                return replace(entry, care=known.care)
    return entry


@router.get("/terminal/line", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def check_line(service: ServiceDep, caller: CallerDep) -> Line:
    return Line(caller.org, now(), sorted(service.registry_state.erased))


@router.post(
    "/incidents/{incident}/terminal/entries",
    dependencies=[Depends(Access(ENTERING, body_limit=1024 * 1024, audit=None, internet=True, when_closed=True))],
)
async def store_sealed_entry(
    service: ServiceDep, caller: CallerDep, incident: IncidentDep, language: LanguageDep, body: JsonBody[Sealed]
) -> Receipt:
    """Anyone of the same body may send it, since the clerk who typed it may have gone home."""
    try:
        queued = msgspec.json.decode(await service.part(Seal).open(body), type=Queued)
    except msgspec.DecodeError:
        raise invalid("box", _("The entry page did not make this.")) from None
    if (queued.incident, queued.org) != (incident.id, caller.org):
        name = bodies().get(queued.org, bodies()[caller.org]).name
        raise forbidden(_("Sign in as {name} to send this.", name=name))
    typist = Account(queued.user, caller.org, caller.role) if await is_vouched_for(service, queued) else caller
    earlier = None
    if queued.follows:
        async with service.engine.connect() as connection:
            earlier = (await store.records(connection, incident.id, [queued.follows])).get(queued.follows)
    try:
        submission = submission_of(queued, typist, earlier)
        return Receipt(await api.store_a_few(service, Area(incident.id, caller.org), language, [submission]))
    except Invalid as refusal:
        receipt = Receipt(None, {field: phrase.say(language) for field, phrase in refusal.errors})
        if queued.user == caller.user or caller.role in ORGANISING:
            receipt.entry = queued.entry
            receipt.follows = queued.follows
            receipt.same_stay = queued.same_stay
            receipt.moved_on = queued.moved_on
            receipt.check_in = queued.check_in
        return receipt


@router.get("/incidents/{incident}/terminal/entries/{entry}", dependencies=[Depends(Access(ENTERING, internet=True))])
async def recall_entry(
    service: ServiceDep, caller: CallerDep, zone: ZoneDep, incident: IncidentDep, entry: UUID
) -> Entry:
    record = await own_record(service, caller, zone, incident, entry)
    return await _with_inherited_care(service, caller, zone, incident, record.entry)


@router.get("/terminal/postal-codes", dependencies=[Depends(Access(ENTERING, at_once=50, audit=None, internet=True))])
async def own_postal_codes(caller: CallerDep) -> dict[str, list[str]]:
    return await asyncio.to_thread(postal_codes.codes_of, caller.org)


@router.post("/terminal/addresses", dependencies=[Depends(Access(ENTERING, audit=None, internet=True))])
async def addresses_by_postal_code(body: JsonBody[PostalCode]) -> list[str]:
    return await asyncio.to_thread(postal_codes.addresses_at, body.code)
