"""The register of searched structures. Every body in the incident reads it, since teams come from everywhere."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any
from uuid import UUID, uuid4

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement, false, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import fields
from services.situation.positions import METRES_IN_A_DEGREE
from services.situation.rescue import structures as rules
from services.situation.rescue.searches import Amendment, NewSearch, Search, State, Structure
from services.situation.tables import searches
from shared import revisions
from shared.bodies import bodies, full_name, is_at_or_above
from shared.japanese.dates import now
from shared.japanese.places import place_of
from shared.problems import Problem, invalid, not_applicable, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock
from shared.translations.phrases import _
from shared.web.parameters import Paging

# A position to the second may be 20 metres out.
_SAME_PLACE_METRES = 30
_MOST_WARNED_OF = 10
_MOST_SEARCHES = 100
_decode = msgspec.json.Decoder(Search).decode


class StructureQuery(Paging, forbid_unknown_fields=True):
    """`within` is a municipality or a prefecture."""

    state: State | None = None
    within: fields.BodyCode | None = None


class Structures(Struct):
    """The last search of each structure, whose `whole` is the structure."""

    counts: dict[State, int]
    items: list[Search]
    next: str | None


class AlreadySearched(Problem):
    def __init__(self, earlier: list[Search]) -> None:
        named = ", ".join(f"{each.structure} ({each.team}, {each.state})" for each in earlier)
        super().__init__(
            409,
            "already_searched",
            _(
                "This place has been searched: structure {names}. "
                "Give `structure` to search it again, or else `another`.",
                names=named,
            ),
        )
        self.earlier = earlier


def _address_key(municipality: str, address: str) -> str | None:
    """Loose on purpose: it leads only to a warning. A building's name after the number is left out."""
    place = place_of(address)
    if not place.numbers:
        return None
    home = place.municipalities[0] if len(place.municipalities) == 1 else ""
    own = full_name(municipality)
    return f"{home or ''.join(place_of(own + '1').municipalities[:1])} {place.town} {'-'.join(place.numbers[:3])}"


def _columns(search: Search) -> dict[str, object]:
    at = search.position
    return {
        "address_key": _address_key(search.municipality, search.address),
        "latitude": at.latitude if at else None,
        "longitude": at.longitude if at else None,
        "state": search.state,
        "data": msgspec.json.encode(search),
    }


async def _at_the_same_place(connection: AsyncConnection, incident: str, search: Search) -> list[Search]:
    key = _address_key(search.municipality, search.address)
    at = search.position
    margin = 2 * _SAME_PLACE_METRES / METRES_IN_A_DEGREE
    near: ColumnElement[bool] = searches.c.address_key == key if key else false()
    if at:
        north, east = searches.c.latitude, searches.c.longitude
        near |= north.between(at.latitude - margin, at.latitude + margin) & (func.abs(east - at.longitude) < margin)
    found = map(_decode, await connection.scalars(select(searches.c.data).where(searches.c.incident == incident, near)))
    numbers = {
        each.structure
        for each in found
        if (key and _address_key(each.municipality, each.address) == key)
        or (at and each.position and at.metres_from(each.position) <= _SAME_PLACE_METRES)
    }
    stored = await _searches_by_structure(connection, incident, sorted(numbers)[-_MOST_WARNED_OF:])
    return [rules.with_current_state(stored[number])[0] for number in sorted(stored, reverse=True)]


async def structures_at(
    connection: AsyncConnection, incident: str, addresses: list[tuple[str, str]]
) -> list[list[Search]]:
    """For each municipality and address, the last search of each structure there."""
    keys = [_address_key(*each) for each in addresses]
    there = select(searches.c.address_key, searches.c.structure).where(
        searches.c.incident == incident, among(searches.c.address_key, filter(None, keys))
    )
    numbers: dict[str | None, list[int]] = defaultdict(list)
    for key, structure in await connection.execute(there.distinct().order_by(searches.c.structure.desc())):
        if len(numbers[key]) < _MOST_WARNED_OF:
            numbers[key].append(structure)
    stored = await _searches_by_structure(connection, incident, set().union(*numbers.values()))
    last = {number: rules.with_current_state(each)[0] for number, each in stored.items()}
    return [[*map(last.__getitem__, numbers[key])] for key in keys]


async def _searches_by_structure(
    connection: AsyncConnection, incident: str, numbers: Collection[int]
) -> dict[int, list[Search]]:
    """By structure, the first recorded first."""
    wanted = select(searches.c.data).where(searches.c.incident == incident, among(searches.c.structure, numbers))
    found = defaultdict(list)
    for search in map(_decode, await connection.scalars(wanted.order_by(searches.c.sequence))):
        found[search.structure].append(search)
    return found


async def _searches_of_structure(connection: AsyncConnection, incident: str, structure: int) -> list[Search]:
    return (await _searches_by_structure(connection, incident, [structure]))[structure]


async def _next_structure(connection: AsyncConnection, incident: str) -> int:
    last = await connection.scalar(select(func.max(searches.c.structure)).where(searches.c.incident == incident))
    return (last or 0) + 1


async def start(connection: AsyncConnection, incident: str, caller: Account, new: NewSearch) -> Search:
    await lock(connection, ("searches", incident))
    request = fields.without_empty_later_fields(new, "structure_revision", "cleared_hazards", "recounted")
    digest = revisions.digest_of([incident, request], caller.org)
    if stored := (await connection.execute(select(searches).where(searches.c.id == new.id))).first():
        revisions.check_retry(stored.digest, digest)
        return await find(connection, incident, stored.id)
    before = await _searches_of_structure(connection, incident, new.structure) if new.structure else []
    if new.structure and not before:
        raise invalid("structure", _("No structure has this number. Check the list."))
    fields.check_limit(before, _MOST_SEARCHES)
    known = rules.structure_of(before) if before else Structure()
    revisions.check_revision(new.structure_revision, known.revision)
    municipality = (
        before[0].municipality if before else fields.known_body("municipality", new.municipality or caller.org)
    )
    if bodies()[municipality].tier != "municipality":
        raise invalid("municipality", _("Name the municipality where it stands."))
    said: dict[str, Any] = rules.read_search_of_structure(new, before, known, now())
    said |= {"municipality": municipality, "body": caller.org, "by": caller.user}
    number = new.structure or await _next_structure(connection, incident)
    search = rules.apply_to_structure(before, Search(**said, id=new.id or uuid4(), structure=number, revision=1), new)
    if not (new.structure or new.another) and (earlier := await _at_the_same_place(connection, incident, search)):
        raise AlreadySearched(earlier)
    row = {"id": search.id, "incident": incident, "structure": search.structure, "latest": True}
    await connection.execute(
        insert_rows(searches, [row | {"municipality": municipality, "digest": digest} | _columns(search)])
    )
    await _mark_the_latest(connection, incident, search.structure)
    return await find(connection, incident, search.id)


async def _mark_the_latest(connection: AsyncConnection, incident: str, structure: int) -> None:
    """The list counts and filters structures by that row's `state`."""
    latest = (await history_of(connection, incident, structure))[0]
    its = (searches.c.incident == incident) & (searches.c.structure == structure)
    await connection.execute(searches.update().where(its).values(latest=searches.c.id == latest.id, state=latest.state))


async def _save_search(connection: AsyncConnection, incident: str, search: Search) -> None:
    values = _columns(search) | {"structure": search.structure}
    await connection.execute(searches.update().where(searches.c.id == search.id).values(values))
    await _mark_the_latest(connection, incident, search.structure)


async def _searches_sharing_structure(connection: AsyncConnection, incident: str, id: UUID) -> list[Search]:
    wanted = select(searches.c.structure).where(searches.c.incident == incident, searches.c.id == id)
    found = await connection.scalars(
        select(searches.c.data)
        .where(searches.c.incident == incident, searches.c.structure == wanted.correlate(None).scalar_subquery())
        .order_by(searches.c.sequence)
    )
    if not (stored := [*map(_decode, found)]):
        raise not_found(_("There is no such search. Check the list."))
    return stored


async def find_with_history(connection: AsyncConnection, incident: str, id: UUID) -> tuple[Search, list[Search]]:
    standing = rules.with_current_state(await _searches_sharing_structure(connection, incident, id))
    return next(each for each in standing if each.id == id), standing


async def find(connection: AsyncConnection, incident: str, id: UUID) -> Search:
    return (await find_with_history(connection, incident, id))[0]


async def is_recorded(connection: AsyncConnection, incident: str, id: UUID) -> bool:
    wanted = select(searches.c.id).where(searches.c.incident == incident, searches.c.id == id)
    return await connection.scalar(wanted) is not None


def may_amend(body: str, search: Search) -> bool:
    return is_at_or_above(body, search.body) or is_at_or_above(body, search.municipality)


async def _lock_for_change(
    connection: AsyncConnection, incident: str, caller: Account, id: UUID
) -> tuple[Search, list[Search]]:
    await lock(connection, ("searches", incident))
    stored = await _searches_sharing_structure(connection, incident, id)
    search = next(each for each in stored if each.id == id)
    if not may_amend(caller.org, search):
        raise not_applicable(_("Only the body that recorded it, or the one where it stands, may amend it."))
    return search, stored


async def amend(connection: AsyncConnection, incident: str, caller: Account, id: UUID, said: Amendment) -> Search:
    old, stored = await _lock_for_change(connection, incident, caller, id)
    known = rules.structure_of(stored)
    others = [each for each in stored if each.id != id]
    revisions.check_revision(said.structure_revision, known.revision)
    said = replace(said, started_at=said.started_at or old.started_at.isoformat())
    new = rules.apply_to_structure(
        stored, replace(old, **rules.read_search_of_structure(said, others, known, now())), said
    )
    if not rules.changes_nothing(stored, old, new):
        revisions.check_revision(said.revision, old.revision)
        await _save_search(connection, incident, replace(new, by=caller.user, revision=old.revision + 1))
    return await find(connection, incident, id)


async def separate(connection: AsyncConnection, incident: str, caller: Account, id: UUID) -> Search:
    """Moves a search to a new structure, unless it is the only search of its structure."""
    search, stored = await _lock_for_change(connection, incident, caller, id)
    if len(stored) > 1:
        moved = rules.move_to_new_structure(search, await _next_structure(connection, incident))
        await _save_search(connection, incident, replace(moved, by=caller.user))
        await _save_search(connection, incident, rules.remaining_search_to_save(stored, id))
    return await find(connection, incident, id)


async def history_of(connection: AsyncConnection, incident: str, structure: int) -> list[Search]:
    """Those under way, and then the last to end."""
    stored = await _searches_of_structure(connection, incident, structure)
    return rules.with_current_state(stored) if stored else []


async def list_structures(connection: AsyncConnection, incident: str, wanted: StructureQuery) -> Structures:
    listed = (searches.c.incident == incident) & searches.c.latest
    if wanted.within:
        listed &= among(searches.c.municipality, fields.at_or_below(fields.known_body("within", wanted.within)))
    counted = await connection.execute(select(searches.c.state, func.count()).where(listed).group_by(searches.c.state))
    if wanted.state:
        listed &= searches.c.state == wanted.state
    if wanted.after:
        listed &= searches.c.sequence < int(wanted.after)
    page = select(searches.c.sequence, searches.c.structure).where(listed).order_by(searches.c.sequence.desc())
    rows = (await connection.execute(page.limit(wanted.limit + 1))).all()
    counts: dict[State, int] = {"under_way": 0, "search_again": 0, "complete": 0}
    counts.update((state, count) for state, count in counted)
    following = str(rows[wanted.limit - 1].sequence) if len(rows) > wanted.limit else None
    numbers = [row.structure for row in rows[: wanted.limit]]
    stored = await _searches_by_structure(connection, incident, numbers)
    return Structures(counts, [rules.with_current_state(stored[number])[0] for number in numbers], following)
