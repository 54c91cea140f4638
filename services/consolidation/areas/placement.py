"""Takes facts into areas, and works out anew what stands for each person they are about."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.consolidation import store
from services.consolidation.areas import fact_store, figures, hidden_namesakes
from services.consolidation.areas.fact_store import NumberedFact
from services.consolidation.areas.stay_tally import StayTally
from services.consolidation.tables import (
    HELD,
    LIVE_ENTRIES,
    PLAIN,
    fact_sets,
    facts,
    holds,
    placements,
    recompute_queue,
)
from shared.bodies import is_at_or_above
from shared.messages.events import Area, ChangesConsolidated
from shared.records.care import inherited_care
from shared.records.consent import refuses_someone_close
from shared.records.entry import CareNeed
from shared.records.facts import Fact, Record
from shared.records.next_of_kin import notice_in_force
from shared.records.persons import Person, linked_keys, people_of
from shared.records.repeats import newly_marked, repeated_entries
from shared.records.supersession import LIVE
from shared.records.transport import is_passed_on
from shared.runtime.database import Row, among, among_many, lock, upsert_rows
from shared.runtime.replicas import areas_holding
from shared.runtime.service import Transaction
from shared.storage.fact_sets import FactSets, Numbers


class _Computed(NamedTuple):
    """The defaults are those of a plain entry."""

    lead: UUID
    state: str | None = "current"
    departed_on: date | None = None
    hidden: bool = False
    unreviewed: bool = False
    distinct_from: list[UUID] = []  # noqa: RUF012 (never changed)
    counted: bool = True
    repeated: bool = False
    inherited_care: list[CareNeed] = []  # noqa: RUF012 (never changed)
    kin_told: bool = False


class _HeldFact(NamedTuple):
    number: int
    fact: Fact
    # None for a fact that is just arriving.
    was: _Computed | None


async def lock_areas(connection: AsyncConnection, *areas: Area) -> None:
    await lock(connection, *(("consolidation", *area) for area in areas))


def _compute(person: Person, fact: Fact, repeated: set[UUID], care: Mapping[UUID, Sequence[CareNeed]]) -> _Computed:
    standing, wishes = person.standing, person.wishes
    return _Computed(
        person.lead,
        standing.states.get(fact.id),
        standing.departures.get(fact.id),
        wishes.hidden,
        fact.id in wishes.unreviewed,
        sorted(wishes.distinct_from),
        standing.shown is not None and standing.shown.id == fact.id,
        fact.id in repeated,
        list(care.get(fact.id, ())),
        isinstance(fact, Record) and fact.deceased and notice_in_force(person) is not None,
    )


def _row(area: Area, number: int, fact: Fact, computed: _Computed) -> Row:
    record = fact if isinstance(fact, Record) else None
    return computed._asdict() | {
        "number": number,
        "area": area.body,
        "incident": area.incident,
        "fact": fact.id,
        "person": fact.person,
        "status": (record.entry.status or "") if record else None,
        "origin": record.body if record else None,
        "entered_by": record.entered_by if record and record.body == area.body else None,
    }


async def _read_held_facts(
    connection: AsyncConnection, sets: FactSets, keys: Mapping[Area, set[UUID]], in_full: set[UUID]
) -> dict[Area, list[_HeldFact]]:
    """Reads the facts about these keys and all merged with them. Repeated entries are read only for keys `in_full`."""
    held: dict[Area, list[_HeldFact]] = {area: [] for area in keys}
    wanted = keys
    seen = {area: set(each) for area, each in keys.items()}
    while everyone := set().union(*wanted.values()):
        theirs = select(facts.c.number, facts.c.person).where(among_many(facts.c.person, everyone))
        found = (await connection.execute(theirs)).all()
        await sets.read(number for number, _ in found)
        persons = dict(map(tuple, found))
        all_found = Numbers(persons)
        was = {
            (area, number): _Computed(lead=persons[number])
            for area in wanted
            for number in all_found & sets.of(area, HELD)
            if persons[number] in wanted[area]
        }
        if with_rows := {number for area, number in was if number not in sets.of(area, PLAIN)}:
            rows = select(placements).where(
                among(placements.c.number, with_rows), among(placements.c.area, {area.body for area in wanted})
            )
            for row in await connection.execute(rows):
                key = Area(row.incident, row.area), row.number
                if key in was:
                    was[key] = _Computed(*(getattr(row, column) for column in _Computed._fields))
        needed = [key for key, each in was.items() if not each.repeated or persons[key[1]] in in_full]
        content = await store.read_facts(connection, {number for _, number in needed})
        wanted = defaultdict(set)
        for area, number in needed:
            held[area].append(_HeldFact(number, content[number], was[area, number]))
            wanted[area] |= linked_keys([content[number]]) - seen[area]
            seen[area] |= wanted[area]
    return held


async def _update_repeated(
    connection: AsyncConnection, area: Area, before: list[_HeldFact], people: dict[UUID, Person]
) -> None:
    """Those entries were not read, and all that can change about them is whether the person is hidden."""
    for hidden in (True, False):
        were_not = {fact.person for _, fact, was in before if was and was.hidden != hidden}
        if changed := {key for key in were_not if people[key].wishes.hidden == hidden}:
            theirs = placements.update().where(
                store.within(area), among(placements.c.person, changed), placements.c.repeated
            )
            await connection.execute(theirs.values(hidden=hidden))


def _place_people(
    area: Area,
    held: list[_HeldFact],
    people: dict[UUID, Person],
    sets: FactSets,
    tally: figures.Tally,
    stays: StayTally,
) -> list[Row]:
    """Changes the sets and the tallies. Returns the rows of `placements` to write."""
    repeated: set[UUID] = set()
    care: dict[UUID, Sequence[CareNeed]] = {}
    for person in people.values():
        if len(person.facts) > 1:
            repeated |= repeated_entries(person)
            care |= inherited_care(person)
    were_plain = sets.of(area, PLAIN)
    rows, plain, live = [], [], []
    for number, fact, was in held:
        person = people[fact.person]
        now = _compute(person, fact, repeated, care)
        if len(person.facts) == 1 and now == _Computed(fact.person) and (not was or number in were_plain):
            plain.append(number)
        elif now != was or number in were_plain:
            rows.append(_row(area, number, fact, now))
        if now.state in LIVE:
            live.append(number)
        if now != was and isinstance(fact, Record):
            for sign, each in ((-1, was), (1, now)):
                if each and each.state in LIVE:
                    people_change = sign if each.counted else 0
                    tally.add(area, fact, each.hidden, bool(each.departed_on), sign, people_change)
                    if each.counted and not each.departed_on:
                        stays.add(area, fact, each.hidden, sign, each.inherited_care)
    numbers = Numbers(each.number for each in held)
    for name, members in ((HELD, numbers), (PLAIN, Numbers(plain)), (LIVE_ENTRIES, Numbers(live))):
        sets.remove(area, name, numbers - members)
        sets.add(area, name, members)
    return rows


def _plain_and_others(new: list[NumberedFact], involved: set[UUID]) -> tuple[dict[int, Record], list[NumberedFact]]:
    """Most entries are the first and only fact about someone who hides nothing. The rules have nothing to weigh."""
    counts = Counter(each.fact.person for each in new)
    exceptions = involved | {key for key, count in counts.items() if count > 1}
    plain, others = {}, []
    for each in new:
        fact = each.fact
        if isinstance(fact, Record) and fact.person not in exceptions and not refuses_someone_close(fact):
            plain[each.number] = fact
        else:
            others.append(each)
    return plain, others


def _place_plain(area: Area, plain: Mapping[int, Record], sets: FactSets, tally: figures.Tally) -> None:
    numbers = Numbers(plain)
    for name in (HELD, PLAIN, LIVE_ENTRIES):
        sets.add(area, name, numbers)
    tally.add_plain(area, plain.values())


async def recompute_people(
    connection: AsyncConnection, arrivals: Mapping[Area, list[NumberedFact]], also: Iterable[UUID] = ()
) -> dict[Area, list[NumberedFact]]:
    """The areas must be locked. Returns the facts that are new to each. `also` are more people to work out in them."""
    sets = await FactSets(connection, fact_sets, arrivals).read(
        each.number for kept in arrivals.values() for each in kept
    )
    new: dict[Area, list[NumberedFact]] = {}
    for area, kept in arrivals.items():
        held_already = sets.of(area, HELD)
        new[area] = [each for each in kept if each.number not in held_already]
    linked: dict[Area, set[UUID]] = {}
    keys: dict[Area, set[UUID]] = {}
    in_full = set(also)
    for area, kept in new.items():
        arriving = [each.fact for each in kept]
        linked[area] = linked_keys(arriving) | set(also)
        keys[area] = {fact.person for fact in arriving} | linked[area]
        in_full |= newly_marked(arriving)
    before = await _read_held_facts(connection, sets, keys, in_full)
    rows: list[Row] = []
    tally, stays = figures.Tally(), StayTally()
    touched = {}
    for area in arrivals:
        facts_before = [each.fact for each in before[area]]
        known = {fact.person for fact in facts_before}
        plain, others = _plain_and_others(new[area], known | linked_keys(facts_before) | linked[area])
        _place_plain(area, plain, sets, tally)
        stays.add_plain(area, plain.values())
        held = [*before[area], *(_HeldFact(number, fact, None) for number, fact, _ in others)]
        people = people_of([each.fact for each in held])
        touched[area] = hidden_namesakes.ChangedPeople(people, known, plain.values())
        await _update_repeated(connection, area, before[area], people)
        await recompute_queue.note_what_is_not_understood(connection, area.incident, (each.fact for each in held))
        rows += _place_people(area, held, people, sets, tally, stays)
    if rows:
        await connection.execute(upsert_rows(placements, rows))
    await sets.write()
    await tally.save(connection)
    await stays.save(connection)
    await hidden_namesakes.update(connection, touched)
    return new


async def place(transaction: Transaction, arrivals: Mapping[Area, list[NumberedFact]]) -> None:
    """The areas must be locked."""
    new = await recompute_people(transaction.connection, arrivals) if arrivals else {}
    to_report = {}
    for area, kept in new.items():
        to_report[area] = [each.carried for each in kept if not is_passed_on(each.carried)]
    if not any(to_report.values()):
        return
    holding = await areas_holding(transaction.connection, holds, "reports")
    events = []
    for area, changes in to_report.items():
        above = [body for incident, body in holding if incident == area.incident and is_at_or_above(body, area.body)]
        events.append(ChangesConsolidated(incident=area.incident, area=area.body, facts=changes, holding=sorted(above)))
    await transaction.send(*events)


async def add_marks(transaction: Transaction, area: Area, marks: Iterable[Fact]) -> None:
    await place(transaction, await fact_store.keep(transaction.connection, {area: marks}))
