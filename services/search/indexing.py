"""Takes facts into the shared area, and works out anew how each person they touch is shown."""

from collections.abc import Collection, Sequence
from typing import NamedTuple
from uuid import UUID, uuid4

import msgspec
from sqlalchemy import ColumnElement, case, func, select
from sqlalchemy.dialects.postgresql import Insert, insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.people import is_for_the_red_cross, published, terms
from services.search.public_list import list_of
from services.search.tables import facts, heads, hiders, people, spellings
from shared.records.facts import Known, Record, kind_of
from shared.records.hiding import Hiding, only_birth_date
from shared.records.identity import Likeness, Name, names_alike
from shared.records.persons import Person, linked_keys, people_of
from shared.records.repeats import newly_marked, repeated_entries
from shared.records.terms import name_grams, name_number
from shared.runtime.database import among, insert_rows, lock, upsert_rows
from shared.runtime.term_index import born_as_one_of, term_values, with_any_gram

_FACT = msgspec.json.Decoder(Known)
_LIKENESSES = msgspec.json.Decoder(list[Likeness])


async def facts_about(
    connection: AsyncConnection, keys: Collection[UUID], *conditions: ColumnElement[bool]
) -> list[Known]:
    """And about everyone whom they have been merged with."""
    needed = select(facts.c.data).where(*conditions)
    known: list[Known] = []
    seen, wanted = set(keys), set(keys)
    while wanted:
        found = list(map(_FACT.decode, await connection.scalars(needed.where(among(facts.c.person, wanted)))))
        known += found
        wanted = linked_keys(found) - seen
        seen |= wanted
    return known


async def leads_of(connection: AsyncConnection, entries: Collection[UUID], keys: Collection[UUID]) -> dict[UUID, UUID]:
    """For each of the entries that has not been withdrawn, the key under which its person is shown."""
    known = await facts_about(connection, keys, ~facts.c.repeated | among(facts.c.id, entries))
    return {
        entry: person.lead
        for person in people_of(known).values()
        for entry, state in person.standing.states.items()
        if entry in entries and state != "withdrawn"
    }


def _names(likenesses: Sequence[Likeness]) -> set[Name]:
    return {name for likeness in likenesses for name in likeness.names}


class _HidingChanges(NamedTuple):
    begun: list[Likeness]
    ended: list[Likeness]


async def _update_hiders(connection: AsyncConnection, incident: str, touched: dict[UUID, Person]) -> _HidingChanges:
    found = await connection.execute(
        select(hiders.c.person, hiders.c.likenesses).where(among(hiders.c.person, touched))
    )
    before = {row.person: _LIKENESSES.decode(row.likenesses) for row in found}
    after = {key: person.wishes.likenesses for key, person in touched.items() if person.wishes.hidden}
    changed = {key for key in before.keys() | after.keys() if {*before.get(key, ())} != {*after.get(key, ())}}
    if stale := changed & before.keys():
        await connection.execute(hiders.delete().where(among(hiders.c.person, stale)))
    rows = []
    for key in changed & after.keys():
        hider = {"person": key, "likenesses": msgspec.json.encode(after[key]), "born": only_birth_date(after[key])}
        numbers = {name_number(incident, name) for name in _names(after[key])}
        rows += [hider | {"name": number, "incident": incident} for number in numbers]
    if rows:
        await connection.execute(insert_rows(hiders, rows))
    return _HidingChanges(
        [likeness for key in changed for likeness in {*after.get(key, ())} - {*before.get(key, ())}],
        [likeness for key in changed for likeness in {*before.get(key, ())} - {*after.get(key, ())}],
    )


async def _namesakes(connection: AsyncConnection, incident: str, likenesses: list[Likeness], shown: bool) -> set[UUID]:
    if not likenesses:
        return set()
    may_be_them = born_as_one_of(people.c.born, likenesses) & (people.c.data.is_not(None) == shown)
    grams = name_grams(incident, names_alike(likenesses))
    return set(await connection.scalars(with_any_gram(people, people.c.person, incident, grams, may_be_them)))


async def hiding_among(connection: AsyncConnection, incident: str, live: Collection[Person]) -> Hiding:
    likenesses = [likeness for person in live if not person.wishes.hidden for likeness in person.likenesses]
    numbers = {name_number(incident, name) for name in names_alike(likenesses)}
    found = await connection.execute(
        select(hiders.c.person, hiders.c.likenesses)
        .where(hiders.c.incident == incident, among(hiders.c.name, numbers))
        .where(born_as_one_of(hiders.c.born, likenesses))
        .distinct()
    )
    return Hiding({row.person: _LIKENESSES.decode(row.likenesses) for row in found}, likenesses)


async def _write_people(
    connection: AsyncConnection, incident: str, touched: dict[UUID, Person], namesakes: dict[UUID, bool]
) -> None:
    """`namesakes` says whether each is shown. They are written only if that changes."""
    live = {key: person for key, person in touched.items() if person.standing.live and key == person.lead}
    hiding = await hiding_among(connection, incident, live.values())
    rows: list[dict[str, object]] = []
    for key, person in touched.items():
        if key in live:
            shown = published(person, hiding.covering(person.likenesses, person.wishes.distinct_from, most=1))
            if namesakes.get(key) == (shown is not None):
                continue
            data = msgspec.json.encode(shown) if shown else None
            rows.append(
                {"person": key, "foreign": is_for_the_red_cross(person), "data": data}
                | {"public_list": shown and list_of(shown), "origin": shown and shown.entry.body}
                | {"born": only_birth_date(person.likenesses)}
                | term_values(incident, terms(person))
            )
        elif person.standing.states:  # Deleted or merged. The row stays, so that OpenSearch learns of it.
            nothing = dict.fromkeys(["data", "public_list", "origin", "born"])
            rows.append({"person": key, "foreign": False} | nothing | term_values(incident, {}))
    if rows:
        for revision, values in enumerate(rows, await _next_revisions(connection, incident, len(rows))):
            values |= {"incident": incident, "sequence": revision, "revision": revision}
        await connection.execute(_with_their_spellings(upsert_rows(people, rows, keep="sequence")))


def _with_their_spellings(upsert: Insert) -> Insert:
    spelled = func.coalesce(case((people.c.data.is_not(None), people.c.terms["name"].astext)), "")
    written = upsert.returning(people.c.incident, people.c.sequence, people.c.foreign, spelled.label("spelled")).cte()
    statement = insert(spellings).from_select(spellings.c.keys(), select(written))
    changed = {"foreign": statement.excluded.foreign, "spelled": statement.excluded.spelled}
    return statement.on_conflict_do_update(index_elements=spellings.primary_key, set_=changed)


async def _next_revisions(connection: AsyncConnection, incident: str, count: int) -> int:
    """The first of them."""
    advanced = await connection.execute(
        insert(heads)
        .values(incident=incident, key=uuid4(), revision=count)
        .on_conflict_do_update(index_elements=["incident"], set_={"revision": heads.c.revision + count})
        .returning(heads.c.revision)
    )
    return int(advanced.scalar_one()) - count + 1


async def take_facts(connection: AsyncConnection, incident: str, arriving: Sequence[Known]) -> None:
    # One writer for an incident, since one person's hiding reaches other people's rows.
    await lock(connection, ("search", incident))
    if marked := newly_marked(arriving):
        await connection.execute(
            facts.update().where(among(facts.c.person, marked), facts.c.repeated).values(repeated=False)
        )
    keys = {fact.person for fact in arriving} | linked_keys(arriving)
    known = await facts_about(connection, keys, ~facts.c.repeated | among(facts.c.id, {fact.id for fact in arriving}))
    # An event that was sent before an upgrade may still have remarks.
    arriving = [fact.for_the_shared_area() if isinstance(fact, Record) else fact for fact in arriving]
    new = {(fact.id, kind_of(fact)): fact for fact in arriving}
    for fact in known:
        new.pop((fact.id, kind_of(fact)), None)
    if not new:
        return
    rows = [
        {"person": fact.person, "id": id, "kind": kind, "incident": incident, "data": msgspec.json.encode(fact)}
        for (id, kind), fact in new.items()
    ]
    await connection.execute(insert_rows(facts, rows))

    touched = people_of([*known, *new.values()])
    if repeated := {entry for person in touched.values() for entry in repeated_entries(person)}:
        theirs = among(facts.c.person, touched) & among(facts.c.id, repeated)
        await connection.execute(facts.update().where(theirs).values(repeated=True))
    changes = await _update_hiders(connection, incident, touched)
    to_hide = await _namesakes(connection, incident, changes.begun, shown=True) - touched.keys()
    to_show = await _namesakes(connection, incident, changes.ended, shown=False) - touched.keys()
    touched |= people_of(await facts_about(connection, to_hide | to_show, ~facts.c.repeated))
    await _write_people(connection, incident, touched, dict.fromkeys(to_hide, True) | dict.fromkeys(to_show, False))
