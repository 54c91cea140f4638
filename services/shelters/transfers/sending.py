"""Moves a busload: a new entry at the destination and a departure for each, and a manifest."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from msgspec import Meta, Struct
from msgspec.structs import replace

from services.shelters import store as shelter_store
from services.shelters.directory.spellings import links_of
from services.shelters.people import standing
from services.shelters.shelter import Shelter
from services.shelters.transfers import store
from services.shelters.transfers.store import Passenger, Transfer
from shared import revisions
from shared.audit import audit_context
from shared.bodies import bodies, full_name
from shared.forms.form import LIMITS
from shared.forms.parser import checked_text, read_past_time
from shared.japanese.dates import now
from shared.messages.events import Area
from shared.messages.shelter_questions import Destination, Move, StayingPerson, StoreMoves
from shared.problems import FieldError, Problem, Unreadable, closed, invalid, not_applicable
from shared.records.entry import Stay
from shared.records.identity import derived_id
from shared.records.stays import Whereabouts, place_key, territories_named, territory_away_from, whereabouts
from shared.records.views import ShownEntry
from shared.roles import Account
from shared.runtime.database import lock
from shared.runtime.service import Service
from shared.translations.phrases import Phrase, _

MOST_PASSENGERS = 1000
Entries = Annotated[list[UUID], Meta(min_length=1, max_length=MOST_PASSENGERS)]


class TransferForm(Struct, forbid_unknown_fields=True):
    """`to` is the receiving body. If absent, it follows from the address, and otherwise is one's own.

    Hidden people move too, but are on the manifest only if their entries are also in `add_to_manifest`.
    Sending the same request again moves nobody twice.
    """

    entries: Entries
    location: Annotated[str, Meta(min_length=1, max_length=LIMITS["location"])]
    location_address: Annotated[str, Meta(max_length=LIMITS["location_address"])] | None = None
    written_at: Annotated[str, Meta(max_length=100)] | None = None
    to: Annotated[str, Meta(max_length=6)] | None = None
    stay: Stay | None = None
    add_to_manifest: Annotated[list[UUID], Meta(max_length=MOST_PASSENGERS)] = []
    id: UUID | None = None


class Transferred(Struct):
    id: UUID
    count: int


def read_place(field: str, text: str | None) -> str | None:
    try:
        place = checked_text(text or "", LIMITS[field]).strip()
    except Unreadable as error:
        raise invalid(field, error.phrase) from None
    if field == "location" and not place_key(place):
        raise invalid(field, _("Give the name of the place."))
    return place or None


def _receiver(form: TransferForm, sender: str, own_shelter: Shelter | None) -> str:
    if form.to:
        if form.to not in bodies() or bodies()[form.to].tier not in ("municipality", "prefecture"):
            raise invalid("to", _("Give the code of a municipality or a prefecture."))
        return form.to
    away = territory_away_from(sender, form.location_address)
    is_own = own_shelter is not None and territory_away_from(sender, own_shelter.address) == away
    if not away or is_own:
        return sender
    if len(territories_named(sender, form.location_address or "")) > 1:
        raise invalid("location_address", _("Write the address with its prefecture."))
    return away


def _address_in(body: str, sender: str, shelter: Shelter | None) -> str | None:
    """Without an address, a place in another town could be taken for the sender's own of the same name."""
    address = shelter.address if shelter and not shelter.confidential else None
    if body == sender or territory_away_from(sender, address):
        return address
    return full_name(body) if bodies()[body].tier == "municipality" else bodies()[body].name


async def _destination(service: Service, area: Area, form: TransferForm) -> tuple[str, Destination]:
    location, address = (
        read_place("location", form.location) or "",
        read_place("location_address", form.location_address),
    )

    async def shelter_of(body: str) -> Shelter | None:
        async with service.engine.connect() as connection:
            found = links_of(await shelter_store.of_body(connection, Area(area.incident, body))).get(
                place_key(location)
            )
        return None if found and found.confidential and body != area.body else found

    to = _receiver(form, area.body, await shelter_of(area.body))
    shelter = await shelter_of(to)
    if shelter is None or shelter.is_a_hamlet:
        return to, Destination(location, address or _address_in(to, area.body, None), None, form.stay)
    stay = form.stay or ("hotel" if shelter.kind == "secondary" else "shelter")
    return to, Destination(location, address or _address_in(to, area.body, shelter), "shelter", stay)


def is_dead(entry: ShownEntry) -> bool:
    return entry.status == "deceased" or entry.under_confirmation


def _whereabouts_in(entry: ShownEntry) -> Whereabouts:
    return whereabouts(entry.body, entry.location, entry.location_address)


def is_overtaken(entry: ShownEntry, by: ShownEntry | None) -> bool:
    """Whether another area's entry says that they are dead, or were somewhere else later."""
    if by is None or by.id == entry.id:
        return False
    is_elsewhere = not _whereabouts_in(by).is_the_same_as(_whereabouts_in(entry))
    return is_dead(by) or (is_elsewhere and by.written_at > entry.written_at)


def _objection(asked: UUID, entry: ShownEntry, published: ShownEntry | None, destination: Destination) -> Phrase | None:
    name = entry.name or entry.kana or _("(name unknown)")
    if is_dead(entry) or (published and is_dead(published)):
        return _("{name} has an entry of a death, and cannot be moved here.", name=name)
    if entry.id != asked or is_overtaken(entry, published):
        return _("{name} has a later entry. Check where they are now, and choose them again.", name=name)
    if entry.departed_on:
        return _("{name} has been checked out. If they are on this bus, take that back first.", name=name)
    is_there = place_key(entry.location or "") == place_key(destination.location)
    if is_there and entry.location_address == destination.address:
        return _("{name} is there already.", name=name)
    return None


async def _check(
    service: Service, area: Area, form: TransferForm, people: dict[UUID, StayingPerson], destination: Destination
) -> None:
    published = await standing.published_entries(service, area, [person.key for person in people.values()])
    errors = []
    for asked, person in people.items():
        if objection := _objection(asked, person.entry, published.get(person.key), destination):
            errors.append(FieldError(f"entries[{form.entries.index(asked)}]", objection))
    if errors:
        raise Problem(409, "stale", errors[0].phrase, errors[:100])


def _check_known(form: TransferForm, people: dict[UUID, StayingPerson]) -> None:
    phrase = _("Your area has no such entry. Check the id.")
    if errors := [FieldError(f"entries[{n}]", phrase) for n, id in enumerate(form.entries) if id not in people]:
        raise Problem(404, "not_found", phrase, errors[:100])


def _time(typed: str | None, people: list[StayingPerson]) -> datetime:
    last_written = max(person.entry.written_at for person in people)
    if not typed:
        return max(now(), last_written)
    try:
        moment = read_past_time(typed, now())
    except Unreadable as error:
        raise invalid("written_at", error.phrase) from None
    if moment < last_written.replace(second=0, microsecond=0):
        raise invalid("written_at", _("This is before one of these people was last entered. Give a later time."))
    return max(moment, last_written)


def move_of(id: UUID, person: StayingPerson, written_at: datetime) -> Move:
    entry = person.entry
    merged = entry if person.is_merged else None
    return Move(id, entry.id, written_at, entry.consent, entry.protected, person.is_at_risk, entry.care, merged)


async def store_moves(service: Service, question: StoreMoves) -> None:
    if question.moves and not await service.bus.ask("intake", question, seconds=15):
        raise closed()


async def send(service: Service, incident: str, caller: Account, form: TransferForm) -> Transferred:
    """All move, or none does. Intake stores the entries first, and if the rest then fails, a retry finishes it."""
    area = Area(incident, caller.org)
    digest = revisions.digest_of(replace(form, entries=sorted({*form.entries}), id=None), caller.org)
    id = form.id or derived_id(incident, digest.hex())
    new_ids = {asked: derived_id(str(id), str(asked)) for asked in form.entries}
    audit_context().about = str(id)
    to, destination = await _destination(service, area, form)
    async with service.change() as change:
        await lock(change.connection, ("transfers", *area))
        people = await standing.people_of(service, area, [*new_ids], with_the_waiting=True)
        if stored := await store.digest_of(change.connection, incident, id):
            revisions.check_retry(stored, digest)
            if any(person.entry.id == asked for asked, person in people.items()):
                raise not_applicable(_("This transfer was made before, and undone. Send it under a new id."))
            return Transferred(id, len(new_ids))
        _check_known(form, people)
        to_move = {asked: person for asked, person in people.items() if person.entry.id != new_ids[asked]}
        await _check(service, area, form, to_move, destination)
        passengers = []
        for asked, new in new_ids.items():
            person = people[asked]
            is_added = person.entry.hidden and asked in form.add_to_manifest
            passengers.append(Passenger(new, asked, is_added, person.entry.hidden, person.is_at_risk))
            audit_context().add(asked)
        written_at = _time(form.written_at, [*people.values()])
        transfer = Transfer(
            id=id,
            body=caller.org,
            by=caller.user,
            to=to,
            destination=destination,
            written_at=written_at,
            passengers=passengers,
        )
        await store.add(change.connection, incident, transfer, digest)
        moves = [move_of(new_ids[asked], person, written_at) for asked, person in to_move.items()]
        question = StoreMoves(incident=incident, clerk=caller, moves=moves, destination=destination, ends_stays=True)
        await store_moves(service, question)
    return Transferred(id, len(passengers))
