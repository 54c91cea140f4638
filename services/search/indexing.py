"""Takes facts into the shared area, and works out anew how each person they touch is shown."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from uuid import UUID, uuid4

import msgspec
from sqlalchemy import case, func, select
from sqlalchemy.dialects.postgresql import Insert, insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.people import is_for_the_red_cross, names_that_may_hide, published, terms
from services.search.public_list import list_of
from services.search.tables import facts, heads, hiders, people, spellings
from shared.records.facts import Known, kind_of
from shared.records.identity import Likeness, Name, names_alike
from shared.records.persons import Person, linked_keys, people_of
from shared.records.terms import name_grams, name_number
from shared.runtime.database import among, insert_rows, lock, upsert_rows
from shared.runtime.term_index import term_values, with_any_gram

_FACT = msgspec.json.Decoder(Known)
_LIKENESSES = msgspec.json.Decoder(list[Likeness])


async def facts_about(connection: AsyncConnection, keys: Collection[UUID]) -> list[Known]:
    """And about everyone whom they have been merged with."""
    known: list[Known] = []
    seen, wanted = set(keys), set(keys)
    while wanted:
        found = list(
            map(_FACT.decode, await connection.scalars(select(facts.c.data).where(among(facts.c.person, wanted))))
        )
        known += found
        wanted = linked_keys(found) - seen
        seen |= wanted
    return known


def _names(likenesses: Sequence[Likeness]) -> set[Name]:
    return {name for likeness in likenesses for name in likeness.names}


async def _update_hiders(connection: AsyncConnection, incident: str, touched: dict[UUID, Person]) -> set[Name]:
    """Returns the names that someone's hiding began or ceased to cover."""
    found = await connection.execute(
        select(hiders.c.person, hiders.c.likenesses).where(among(hiders.c.person, touched))
    )
    before = {row.person: _LIKENESSES.decode(row.likenesses) for row in found}
    after = {key: person.wishes.likenesses for key, person in touched.items() if person.wishes.hidden}
    changed = {key for key in before.keys() | after.keys() if before.get(key) != after.get(key)}
    if stale := changed & before.keys():
        await connection.execute(hiders.delete().where(among(hiders.c.person, stale)))
    rows = [
        {"name": number, "person": key, "incident": incident, "likenesses": msgspec.json.encode(after[key])}
        for key in changed & after.keys()
        for number in {name_number(incident, name) for name in _names(after[key])}
    ]
    if rows:
        await connection.execute(insert_rows(hiders, rows))
    return names_alike(likeness for key in changed for likeness in (*before.get(key, ()), *after.get(key, ())))


async def _write_people(connection: AsyncConnection, incident: str, touched: dict[UUID, Person]) -> None:
    live = {key: person for key, person in touched.items() if person.standing.live and key == person.lead}
    numbers = {
        key: {name_number(incident, name) for name in names_that_may_hide(person)} for key, person in live.items()
    }
    hiding: dict[int, dict[UUID, list[Likeness]]] = defaultdict(dict)
    found = await connection.execute(
        select(hiders).where(hiders.c.incident == incident, among(hiders.c.name, set().union(*numbers.values())))
    )
    for row in found:
        hiding[row.name][row.person] = _LIKENESSES.decode(row.likenesses)

    rows: list[dict[str, object]] = []
    for key, person in touched.items():
        if key in live:
            shown = published(person, {hider: like for n in numbers[key] for hider, like in hiding.get(n, {}).items()})
            data = msgspec.json.encode(shown) if shown else None
            rows.append(
                {"person": key, "foreign": is_for_the_red_cross(person), "data": data}
                | {"public_list": shown and list_of(shown), "origin": shown and shown.entry.body}
                | term_values(incident, terms(person))
            )
        elif person.standing.states:  # Deleted or merged. The row stays, so that OpenSearch learns of it.
            nothing = dict.fromkeys(["data", "public_list", "origin"])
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
    known = await facts_about(connection, {fact.person for fact in arriving} | linked_keys(arriving))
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
    if names := await _update_hiders(connection, incident, touched):
        namesakes = await connection.scalars(
            with_any_gram(people, people.c.person, incident, name_grams(incident, names))
        )
        touched |= people_of(await facts_about(connection, set(namesakes) - touched.keys()))
    await _write_people(connection, incident, touched)
