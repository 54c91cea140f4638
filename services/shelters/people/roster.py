"""Who is at a shelter now, by household. Its staff check people out and take a roll call here."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from uuid import UUID

from msgspec import Struct
from sqlalchemy import select

from services.shelters import rights, store
from services.shelters.people import standing
from services.shelters.rights import Visit
from services.shelters.tables import roll_calls
from shared.audit import audit_context
from shared.japanese.dates import now
from shared.japanese.folding import fold
from shared.messages.shelter_questions import EndStays, IsOnOwnRoster, ListStays, StayingPerson
from shared.problems import Problem, closed
from shared.records.entry import CareNeed, Sex, Status, Stay
from shared.records.stays import is_at
from shared.runtime import hops
from shared.runtime.database import upsert_rows
from shared.runtime.service import Service
from shared.translations.phrases import _

# A departure can be taken back here on its own day, and on the next.
_DEPARTURES_SHOWN = timedelta(days=1)


class RosterLine(Struct, omit_defaults=True, kw_only=True):
    """`seen_at` is the last roll call that the person answered."""

    entry: UUID
    name: str | None = None
    kana: str | None = None
    description: str | None = None
    birth_date: date | None = None
    sex: Sex | None = None
    status: Status | None = None
    household: str | None = None
    stay: Stay | None = None
    care: tuple[CareNeed, ...] | None = None
    written_at: datetime
    seen_at: datetime | None = None
    hidden: bool = False


def line_of(person: StayingPerson, seen_at: datetime | None) -> RosterLine:
    entry = person.entry
    copied = ("name", "kana", "birth_date", "sex", "status", "household", "stay", "care", "written_at", "hidden")
    description = None if entry.name else entry.description
    return RosterLine(
        entry=entry.id, description=description, seen_at=seen_at, **{name: getattr(entry, name) for name in copied}
    )


def households_of(people: list[StayingPerson]) -> list[list[StayingPerson]]:
    """In the order of their first member's reading. Someone with no household stands alone."""
    households: dict[str | UUID, list[StayingPerson]] = {}
    for person in people:
        households.setdefault(person.entry.household or person.key, []).append(person)
    return sorted(households.values(), key=lambda members: fold(members[0].entry.kana or members[0].entry.name or ""))


async def read(
    service: Service, visit: Visit, for_paper: bool = False
) -> tuple[list[StayingPerson], list[StayingPerson]]:
    """Those who are there, by household, and those who have just departed.

    Without search it is not known who is hidden, so only the organiser's screen is served.
    """
    visit.check_may_see_people()
    await service.catch_up(hops.into_area(visit.area), seconds=2)
    question = ListStays(incident=visit.incident, places=visit.places, departed_since=now().date() - _DEPARTURES_SHOWN)
    people: list[StayingPerson] = []
    while visit.places.keys:
        page = await service.bus.ask("consolidation", question)
        people += page.people
        if page.next is None:
            break
        question.after = page.next
    try:
        people = await standing.with_all_hiding(service, visit.incident, people)
    except Problem:
        if for_paper or not visit.is_its_organiser:
            raise
    people = [*filter(None, (visit.as_seen(person, for_paper) for person in people))]
    present = [person for person in people if not person.entry.departed_on]
    in_order = [person for members in households_of(present) for person in members]
    return in_order, [person for person in people if person.entry.departed_on]


async def last_seen(service: Service, visit: Visit) -> dict[UUID, datetime]:
    marks = select(roll_calls.c.person, roll_calls.c.seen_at).where(
        roll_calls.c.incident == visit.incident, roll_calls.c.shelter == visit.shelter.id
    )
    async with service.engine.connect() as connection:
        return {row.person: row.seen_at for row in await connection.execute(marks)}


async def _people_here(service: Service, visit: Visit, entries: Collection[UUID]) -> dict[UUID, StayingPerson]:
    """Those of the entries whose people the caller sees at this shelter, departed or not."""
    here = {}
    for id, person in (await standing.people_of(service, visit.area, [*entries], with_the_waiting=False)).items():
        is_its_own = person.entry.body == visit.shelter.body
        if is_its_own and is_at(person.entry, *visit.places) and visit.as_seen(person):
            here[id] = person
    return here


async def _all_here(service: Service, visit: Visit, entries: Collection[UUID]) -> list[StayingPerson]:
    visit.check_may_see_people()
    here = await _people_here(service, visit, entries)
    if here.keys() != set(entries):
        raise Problem(
            409, "stale", _("Someone whom you chose is no longer at this shelter, so nothing was saved. Choose again.")
        )
    for person in here.values():
        audit_context().add(person.entry.id)
    return [*here.values()]


async def set_departed(service: Service, visit: Visit, entries: Collection[UUID], has_departed: bool) -> int:
    """Someone of whom that is already so is left alone, so a second click does not move the day."""
    people = await _all_here(service, visit, entries)
    if has_departed and any(person.entry.id not in entries and not person.entry.departed_on for person in people):
        # They may have left and come back.
        raise Problem(
            409, "stale", _("Someone whom you chose has been entered again, so nothing was saved. Choose again.")
        )
    changing = [person.entry.id for person in people if bool(person.entry.departed_on) != has_departed]
    on = now().date() if has_departed else None
    async with service.change():
        question = EndStays(incident=visit.incident, clerk=visit.caller, entries=[*dict.fromkeys(changing)], on=on)
        if changing and not await service.bus.ask("consolidation", question, seconds=15):
            raise closed()
    return len(people)


async def take_roll_call(service: Service, visit: Visit, entries: Collection[UUID]) -> int:
    keys = {person.key for person in await _all_here(service, visit, entries)}
    rows = [
        {"incident": visit.incident, "shelter": visit.shelter.id, "person": key, "seen_at": now()}
        for key in sorted(keys)
    ]
    async with service.change() as change:
        await change.connection.execute(upsert_rows(roll_calls, rows))
    return len(keys)


async def is_on_own_roster(service: Service, question: IsOnOwnRoster) -> bool:
    async with service.engine.connect() as connection:
        tie = await store.tie_of(connection, question.incident, question.clerk)
    if tie is None:
        return False
    visit = await rights.visit(service, question.incident, question.clerk, question.zone, tie)
    if not visit.may_see_people:
        return False
    person = (await _people_here(service, visit, [question.entry])).get(question.entry)
    return person is not None and person.entry.id == question.entry
