"""Takes facts into the shared area, and works out anew how each person they touch is shown."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import UUID, uuid4

import msgspec
from sqlalchemy import ColumnElement, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.people import FOREIGN, as_published, is_for_the_red_cross, publisher_terms, residence_terms, terms
from services.search.public_list import list_of
from services.search.shown_people import as_stored
from services.search.tables import batches, facts, heads, hiders, people, recompute_queue, segments
from shared.bodies import is_at_or_above
from shared.records.facts import Known, NotUnderstood, Record, kind_of
from shared.records.hidden_people import HiderIndex, only_birth_date
from shared.records.identity import Likeness, Name
from shared.records.persons import Person, linked_keys, people_of, read_with_linked_keys
from shared.records.repeats import newly_marked, repeated_entries
from shared.records.residence import entries_that_show_the_residence, residence_of
from shared.records.term_keys import keys_of, name_numbers
from shared.records.terms import StoredTerms, Terms, stored_terms
from shared.records.transport import Carried, Reference, for_the_shared_area, received, without_terms
from shared.runtime.database import among, among_many, insert_rows, lock, upsert_rows
from shared.runtime.service import Transaction
from shared.storage.kept_facts import NotKept
from shared.storage.namesakes import may_hide_one_of, named_like

_LIKENESSES = msgspec.json.Decoder(list[Likeness])


async def facts_about(
    connection: AsyncConnection, keys: Collection[UUID], *conditions: ColumnElement[bool]
) -> list[Known]:
    """Reads the facts about these keys, and about everyone whom they have been merged with."""

    async def read(keys: set[UUID]) -> Iterable[Known]:
        numbers = await connection.scalars(select(facts.c.number).where(among_many(facts.c.person, keys), *conditions))
        return (await batches.read(connection, numbers)).values()

    return await read_with_linked_keys(keys, read)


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
        select(hiders.c.person, hiders.c.likenesses).where(among_many(hiders.c.person, touched))
    )
    before = {row.person: _LIKENESSES.decode(row.likenesses) for row in found}
    after = {key: person.wishes.likenesses for key, person in touched.items() if person.wishes.hidden}
    changed = {key for key in before.keys() | after.keys() if {*before.get(key, ())} != {*after.get(key, ())}}
    if stale := changed & before.keys():
        await connection.execute(hiders.delete().where(among(hiders.c.person, stale)))
    rows = []
    for key in changed & after.keys():
        hider = {"person": key, "likenesses": msgspec.json.encode(after[key]), "born": only_birth_date(after[key])}
        numbers = name_numbers(incident, _names(after[key]))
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
    has_that_visibility = people.c.data.is_not(None) == shown
    return set(await connection.scalars(named_like(people, people.c.person, incident, likenesses, has_that_visibility)))


async def hiding_among(connection: AsyncConnection, incident: str, live: Collection[Person]) -> HiderIndex:
    likenesses = [likeness for person in live if not person.wishes.hidden for likeness in person.likenesses]
    return await hiders_named_like(connection, incident, likenesses)


async def hiders_named_like(connection: AsyncConnection, incident: str, likenesses: list[Likeness]) -> HiderIndex:
    wanted = select(hiders.c.person, hiders.c.likenesses).where(may_hide_one_of(hiders, incident, likenesses))
    found = await connection.execute(wanted.distinct()) if likenesses else ()
    return HiderIndex({row.person: _LIKENESSES.decode(row.likenesses) for row in found}, likenesses)


def terms_to_store(terms: Terms, is_foreign: bool) -> StoredTerms:
    return stored_terms(terms | {FOREIGN: ["yes"]} if is_foreign else terms)


async def write_rows(
    connection: AsyncConnection, incident: str, rows: Sequence[Mapping[str, Any]], shown: Mapping[UUID, StoredTerms]
) -> None:
    """Writes to `people` and to the index. Anyone who is not in `shown` has no term left in either."""
    stored = []
    for row in rows:
        data = row["data"]
        if data:
            data = as_stored(data, shown[row["person"]])
        stored.append({**row, "data": data})
    upsert = upsert_rows(people, stored, keep="sequence")
    indexed, gone = {}, []
    for key, sequence, revision in await connection.execute(
        upsert.returning(people.c.person, people.c.sequence, people.c.revision)
    ):
        if key in shown:
            indexed[sequence] = shown[key]
        elif sequence != revision:
            indexed[sequence] = {}
            gone.append(sequence)
    await segments.add(connection, incident, indexed, forgets=gone)


async def _write_people(
    connection: AsyncConnection, incident: str, touched: dict[UUID, Person], namesakes: dict[UUID, bool]
) -> None:
    """`namesakes` says whether each is shown. They are written only if that changes."""
    live = {key: person for key, person in touched.items() if person.standing.live and key == person.lead}
    hiding = await hiding_among(connection, incident, live.values())
    rows: list[dict[str, object]] = []
    shown_terms = {}
    for key, person in touched.items():
        if key in live:
            shown = as_published(person, hiding.find_hiders(person.likenesses, person.wishes.distinct_from, most=1))
            if namesakes.get(key) == (shown is not None):
                continue
            theirs = terms(person)
            is_foreign = is_for_the_red_cross(person)
            if shown:
                for_lists = residence_terms(residence_of(person)) | publisher_terms(shown)
                shown_terms[key] = terms_to_store(theirs | for_lists, is_foreign)
            rows.append(
                {
                    "person": key,
                    "foreign": is_foreign,
                    "data": msgspec.json.encode(shown) if shown else None,
                    "public_list": list_of(shown) if shown else None,
                    "origin": shown.entry.body if shown else None,
                    "born": only_birth_date(person.likenesses),
                    "keys": keys_of(incident, theirs),
                }
            )
        elif person.standing.states:  # Deleted or merged. The row stays, so that OpenSearch learns of it.
            rows.append(
                {
                    "person": key,
                    "foreign": False,
                    "data": None,
                    "public_list": None,
                    "origin": None,
                    "born": None,
                    "keys": (),
                }
            )
    if rows:
        for revision, values in enumerate(rows, await _next_revisions(connection, incident, len(rows))):
            values |= {"incident": incident, "sequence": revision, "revision": revision}
        await write_rows(connection, incident, rows, shown_terms)


async def _next_revisions(connection: AsyncConnection, incident: str, count: int) -> int:
    """Reserves `count` revisions, and returns the first of them."""
    advanced = await connection.execute(
        insert(heads)
        .values(incident=incident, key=uuid4(), revision=count)
        .on_conflict_do_update(index_elements=["incident"], set_={"revision": heads.c.revision + count})
        .returning(heads.c.revision)
    )
    return int(advanced.scalar_one()) - count + 1


def stored_kind(fact: Known) -> str:
    """An entry and its statement have the one id, and so have a merge and the mark that goes ahead of it."""
    return fact.kind if isinstance(fact, NotUnderstood) else kind_of(fact)


async def keep(connection: AsyncConnection, incident: str, new: Sequence[tuple[Known, bytes]]) -> None:
    numbers = await batches.add(connection, incident, [without_terms(json) for _, json in new])
    rows = [
        {"person": fact.person, "id": fact.id, "kind": stored_kind(fact), "incident": incident, "number": number}
        for (fact, _), number in zip(new, numbers, strict=True)
    ]
    await connection.execute(insert_rows(facts, rows))


def _without_area_only_fields(each: Carried) -> tuple[Known, bytes]:
    """An event that format 1 sent may still have remarks."""
    json = for_the_shared_area(each.json)
    fact = each.fact if json is each.json else received(json).fact
    if isinstance(fact, Reference):
        raise NotKept
    return fact, json


async def _recompute_people(connection: AsyncConnection, incident: str, known: list[Known]) -> None:
    touched = people_of(known)
    await recompute_queue.note_what_is_not_understood(connection, incident, known)
    repeated: set[UUID] = set()
    for person in touched.values():
        if len(person.standing.history) > 1:
            repeated |= repeated_entries(person) - entries_that_show_the_residence(person)
    if repeated:
        theirs = among(facts.c.person, touched) & among(facts.c.id, repeated)
        await connection.execute(facts.update().where(theirs).values(repeated=True))
    changes = await _update_hiders(connection, incident, touched)
    to_hide = await _namesakes(connection, incident, changes.begun, shown=True) - touched.keys()
    to_show = await _namesakes(connection, incident, changes.ended, shown=False) - touched.keys()
    touched |= people_of(await facts_about(connection, to_hide | to_show, ~facts.c.repeated))
    await _write_people(connection, incident, touched, dict.fromkeys(to_hide, True) | dict.fromkeys(to_show, False))


async def _read_in_full_from_now(connection: AsyncConnection, keys: Collection[UUID]) -> None:
    if keys:
        await connection.execute(
            facts.update().where(among(facts.c.person, keys), facts.c.repeated).values(repeated=False)
        )


def _reaches_further(fact: Known, than: Known) -> bool:
    """After an adoption, the new top tier publishes the same entry again."""
    if not (isinstance(fact, Record) and isinstance(than, Record)) or fact.published_by == than.published_by:
        return False
    return is_at_or_above(fact.published_by, than.published_by)


async def take_facts(connection: AsyncConnection, incident: str, arriving: Iterable[Carried]) -> None:
    new: dict[tuple[UUID, str], tuple[Known, bytes]] = {}
    for fact, json in map(_without_area_only_fields, arriving):
        key = fact.id, stored_kind(fact)
        if key not in new or _reaches_further(fact, new[key][0]):
            new[key] = fact, json
    arrived = [fact for fact, _ in new.values()]
    # One writer for an incident, since one person's hiding reaches other people's rows.
    await lock(connection, ("search", incident))
    await _read_in_full_from_now(connection, newly_marked(arrived))
    keys = {fact.person for fact in arrived} | linked_keys(arrived)
    known = await facts_about(connection, keys, ~facts.c.repeated | among(facts.c.id, {fact.id for fact in arrived}))
    outreached = set()
    for fact in known:
        key = fact.id, stored_kind(fact)
        if key in new and _reaches_further(new[key][0], fact):
            outreached.add(fact.id)
        else:
            new.pop(key, None)
    if outreached:
        theirs = among(facts.c.person, keys) & among(facts.c.id, outreached) & (facts.c.kind == "entry")
        await connection.execute(facts.delete().where(theirs))
        known = [fact for fact in known if not (isinstance(fact, Record) and fact.id in outreached)]
    if new:
        await keep(connection, incident, [*new.values()])
        await _recompute_people(connection, incident, [*known, *(fact for fact, _ in new.values())])


async def recompute(transaction: Transaction, incident: str, keys: set[UUID]) -> None:
    connection = transaction.connection
    await lock(connection, ("search", incident))
    keys = await recompute_queue.take(connection, incident, keys)
    await _read_in_full_from_now(connection, keys)
    await _recompute_people(connection, incident, await facts_about(connection, keys))
