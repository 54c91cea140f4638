"""A transfer as its two bodies see it, and the receiver's confirmation.

The names are read from the sender's area each time, so someone who has since been hidden or withdrawn is gone.
"""

from collections import Counter
from datetime import date, datetime
from functools import partial
from typing import Annotated, Literal, NamedTuple
from uuid import UUID

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from services.shelters.people import paper, standing
from services.shelters.transfers import sending, store
from services.shelters.transfers.store import Passenger, Transfer
from shared.audit import audit_context
from shared.forms.form import LIMITS
from shared.incidents import Incident
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import StayingPerson, StoreMoves
from shared.problems import Problem, not_applicable
from shared.records.entry import Sex
from shared.records.identity import derived_id
from shared.records.stays import place_key, whereabouts
from shared.records.views import ShownEntry
from shared.roles import Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import _
from shared.web.downloads import Download, pdf

Progress = Literal["expected", "arrived", "not_arrived", "changed"]


class TransferSummary(Struct, kw_only=True):
    """`count` is all who moved. The receiver gets one only with the manifest, and it is of the people on that."""

    id: UUID
    body: str
    to: str
    location: str
    location_address: str | None
    written_at: datetime
    count: int | None
    arrived: int
    confirmed_at: datetime | None


class Transfers(Struct):
    total: int
    items: list[TransferSummary]
    next: str | None


class ManifestLine(Struct, omit_defaults=True, kw_only=True):
    """`changed`: something else has since been recorded. Only the sender sees those who are `left_off`."""

    entry: UUID
    name: str | None = None
    kana: str | None = None
    description: str | None = None
    birth_date: date | None = None
    sex: Sex | None = None
    progress: Progress
    left_off: bool = False


class Manifest(TransferSummary, kw_only=True):
    """`care` counts the needs of those on the manifest. Whose they are is seen once they have been confirmed."""

    people: list[ManifestLine]
    care: dict[str, int]


class Confirmation(Struct, forbid_unknown_fields=True):
    """`entries` are those who have arrived: all who are expected, if absent. Give a `location` if it is another."""

    entries: Annotated[list[UUID], Meta(max_length=sending.MOST_PASSENGERS)] | None = None
    location: Annotated[str, Meta(min_length=1, max_length=LIMITS["location"])] | None = None


class _Aboard(NamedTuple):
    passenger: Passenger
    person: StayingPerson
    is_listed: bool
    progress: Progress


def _summary(transfer: Transfer, count: int | None) -> TransferSummary:
    return TransferSummary(
        id=transfer.id,
        body=transfer.body,
        to=transfer.to,
        location=transfer.destination.location,
        location_address=transfer.destination.address,
        written_at=transfer.written_at,
        count=count,
        arrived=sum(each.has_arrived for each in transfer.passengers),
        confirmed_at=transfer.confirmed_at,
    )


async def list_page(service: Service, area: Area, start: int, limit: int) -> Transfers:
    async with service.snapshot() as connection:
        total, found = await store.latest(connection, area, start, limit)
    items = [_summary(each, len(each.passengers) if each.body == area.body else None) for each in found]
    return Transfers(total, items, str(start + limit) if start + limit < total else None)


def _progress(transfer: Transfer, passenger: Passenger, entry: ShownEntry, others: list[ShownEntry | None]) -> Progress:
    """`entry` stands in the sender's area, and `others` stand elsewhere."""
    if passenger.has_arrived:
        return "arrived"
    destination = whereabouts(transfer.body, transfer.destination.location, transfer.destination.address)
    is_bound_there = whereabouts(entry.body, entry.location, entry.location_address).is_the_same_as(destination)
    is_on_the_way = is_bound_there and entry.id != passenger.follows and not entry.departed_on
    if not is_on_the_way or sending.is_dead(entry) or any(sending.is_overtaken(entry, other) for other in others):
        return "changed"
    return "not_arrived" if transfer.confirmed_at else "expected"


async def _aboard(service: Service, incident: str, transfer: Transfer, viewer: str) -> list[_Aboard]:
    """Whom the viewer may see."""
    sender, follows = Area(incident, transfer.body), [each.follows for each in transfer.passengers]
    people = await standing.people_of(service, sender, follows, with_the_waiting=True)
    # The entry at the old place may have been withdrawn, while the one at the destination stands.
    if others := [each.entry for each in transfer.passengers if each.follows not in people]:
        people |= await standing.people_of(service, sender, others, with_the_waiting=True)
    own, keys = Area(incident, viewer), [person.key for person in people.values()]
    published = await standing.published_entries(service, own, keys)
    of_the_receiver = {} if viewer == transfer.body else await standing.own_entries(service, own, keys)
    aboard = []
    for passenger in transfer.passengers:
        person = people.get(passenger.follows) or people.get(passenger.entry)
        if person and (passenger.is_listed(person) or viewer == transfer.body):
            elsewhere = [published.get(person.key), of_the_receiver.get(person.key)]
            progress = _progress(transfer, passenger, person.entry, elsewhere)
            aboard.append(_Aboard(passenger, person, passenger.is_listed(person), progress))
    return aboard


def _line(each: _Aboard) -> ManifestLine:
    entry = each.person.entry
    return ManifestLine(
        entry=each.passenger.entry,
        name=entry.name,
        kana=entry.kana,
        description=None if entry.name else entry.description,
        birth_date=entry.birth_date,
        sex=entry.sex,
        progress=each.progress,
        left_off=not each.is_listed,
    )


async def _find(service: Service, area: Area, id: UUID) -> Transfer:
    audit_context().about = str(id)
    async with service.engine.connect() as connection:
        return await store.find(connection, area, id)


async def read(service: Service, area: Area, id: UUID) -> Manifest:
    transfer = await _find(service, area, id)
    aboard = await _aboard(service, area.incident, transfer, area.body)
    care: Counter[str] = Counter(need for each in aboard if each.is_listed for need in each.person.entry.care or ())
    summary = _summary(transfer, len(aboard))
    return Manifest(**asdict(summary), people=[*map(_line, aboard)], care=dict(care))


async def as_pdf(service: Service, incident: Incident, area: Area, id: UUID) -> Download:
    transfer = await _find(service, area, id)
    entries = [each.person.entry for each in await _aboard(service, incident.id, transfer, area.body) if each.is_listed]
    audit_context().add_entries_in(entries)
    draw = partial(paper.manifest, incident, transfer.body, transfer.destination.location, entries, transfer.written_at)
    return await pdf("anpi-manifest", draw)


def _arriving(aboard: list[_Aboard], entries: list[UUID] | None) -> list[_Aboard]:
    awaited = [each for each in aboard if each.progress in ("expected", "not_arrived")]
    if entries is None:
        return [each for each in awaited if each.progress == "expected"]
    arrived = {each.passenger.entry for each in aboard if each.progress == "arrived"}
    if set(entries) - arrived - {each.passenger.entry for each in awaited}:
        raise Problem(
            409, "stale", _("Someone whom you chose is no longer expected, so nothing was saved. Choose again.")
        )
    return [each for each in awaited if each.passenger.entry in entries]


async def confirm(
    service: Service, incident: str, caller: Account, id: UUID, form: Confirmation
) -> sending.Transferred:
    """Those who have arrived become the receiver's own entries, each as of the time of the sender's."""
    area = Area(incident, caller.org)
    audit_context().about = str(id)
    async with service.change() as change:
        await lock(change.connection, ("transfer", incident, str(id)))
        transfer = await store.find(change.connection, area, id)
        if transfer.to != caller.org:
            raise not_applicable(_("Only the receiving body confirms a transfer."))
        destination = transfer.destination
        if form.location and place_key(form.location) != place_key(destination.location):
            location = sending.read_place("location", form.location) or ""
            destination = replace(destination, location=location, address=None)
        arriving = _arriving(await _aboard(service, incident, transfer, caller.org), form.entries)
        moves = []
        for each in arriving:
            each.passenger.has_arrived = True
            audit_context().add(each.passenger.entry)
            arrival = derived_id(str(each.passenger.entry), "arrival")
            moves.append(sending.move_of(arrival, each.person, each.person.entry.written_at))
        transfer.confirmed_by, transfer.confirmed_at = caller.user, now()
        await store.save_confirmed(change.connection, incident, transfer)
        if transfer.body != caller.org or destination != transfer.destination:
            question = StoreMoves(
                incident=incident, clerk=caller, moves=moves, destination=destination, ends_stays=False
            )
            await sending.store_moves(service, question)
    return sending.Transferred(id, len(arriving))
