"""The register of searched structures. Every body in the incident reads it, since teams come from everywhere."""

from typing import Any
from uuid import UUID, uuid4

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement, false, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.situation import fields
from services.situation.positions import METRES_IN_A_DEGREE
from services.situation.rescue.searches import Amendment, NewSearch, Search, State, read_search
from services.situation.tables import searches
from shared.bodies import bodies, is_at_or_above, prefecture_of
from shared.japanese.dates import now
from shared.japanese.places import place_of
from shared.problems import Problem, invalid, not_applicable, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock
from shared.web.routes import Paging

# A position to the second may be 20 metres out.
_SAME_PLACE_METRES = 30
_MOST_WARNED_OF = 10
_decode = msgspec.json.Decoder(Search).decode


class Wanted(Paging, forbid_unknown_fields=True):
    """`within` is a municipality or a prefecture."""

    state: State | None = None
    within: fields.BodyCode | None = None


class Structures(Struct):
    """The last search of each structure."""

    counts: dict[State, int]
    items: list[Search]
    next: str | None


class AlreadySearched(Problem):
    def __init__(self, earlier: list[Search]) -> None:
        named = ", ".join(f"{each.structure} ({each.team}, {each.state})" for each in earlier)
        super().__init__(
            409,
            "already_searched",
            f"同じ場所に検索の記録があります: 構造物 {named}。"
            "再検索なら structure を、別の建物なら another を指定してください。",
            f"This place has been searched: structure {named}. Give `structure` to search it again, or else `another`.",
        )
        self.earlier = earlier


def _address_key(search: Search) -> str | None:
    """Loose on purpose: it leads only to a warning. A building's name after the number is left out."""
    place = place_of(search.address)
    if not place.numbers:
        return None
    home = place.municipalities[0] if len(place.municipalities) == 1 else ""
    own = prefecture_of(search.municipality) + bodies()[search.municipality].county + bodies()[search.municipality].name
    return f"{home or ''.join(place_of(own + '1').municipalities[:1])} {place.town} {'-'.join(place.numbers[:3])}"


def _columns(search: Search) -> dict[str, object]:
    at = search.position
    return {
        "address_key": _address_key(search),
        "latitude": at and at.latitude,
        "longitude": at and at.longitude,
        "state": search.state,
        "data": msgspec.json.encode(search),
    }


async def _at_the_same_place(connection: AsyncConnection, incident: str, search: Search) -> list[Search]:
    key, at, margin = _address_key(search), search.position, 2 * _SAME_PLACE_METRES / METRES_IN_A_DEGREE
    near: ColumnElement[bool] = searches.c.address_key == key if key else false()
    if at:
        north, east = searches.c.latitude, searches.c.longitude
        near |= north.between(at.latitude - margin, at.latitude + margin) & (func.abs(east - at.longitude) < margin)
    found = map(_decode, await connection.scalars(select(searches.c.data).where(searches.c.incident == incident, near)))
    numbers = {
        each.structure
        for each in found
        if (key and _address_key(each) == key)
        or (at and each.position and at.metres_from(each.position) <= _SAME_PLACE_METRES)
    }
    last = select(searches.c.data).where(
        searches.c.incident == incident, searches.c.latest, among(searches.c.structure, numbers)
    )
    return [*map(_decode, await connection.scalars(last.order_by(searches.c.sequence.desc()).limit(_MOST_WARNED_OF)))]


async def start(connection: AsyncConnection, incident: str, caller: Account, new: NewSearch) -> Search:
    await lock(connection, ("searches", incident))
    digest = fields.digest_of([incident, new], caller.org)
    if stored := (await connection.execute(select(searches).where(searches.c.id == new.id))).first():
        fields.check_retry(stored.digest, digest)
        return _decode(stored.data)
    before = await of_a_structure(connection, incident, new.structure) if new.structure else []
    if new.structure and not before:
        raise invalid("structure", "この番号の構造物はありません。", "No structure has this number. Check the list.")
    municipality = (
        before[0].municipality if before else fields.known_body("municipality", new.municipality or caller.org)
    )
    if bodies()[municipality].tier != "municipality":
        raise invalid(
            "municipality", "構造物のある市町村を指定してください。", "Name the municipality where it stands."
        )
    last = await connection.scalar(select(func.max(searches.c.structure)).where(searches.c.incident == incident)) or 0
    said: dict[str, Any] = read_search(new, now())
    said |= {"municipality": municipality, "body": caller.org, "by": caller.user}
    search = Search(**said, id=new.id or uuid4(), structure=new.structure or last + 1, revision=1)
    if not (new.structure or new.another) and (earlier := await _at_the_same_place(connection, incident, search)):
        raise AlreadySearched(earlier)
    row = {"id": search.id, "incident": incident, "structure": search.structure, "latest": True}
    await connection.execute(
        insert_rows(searches, [row | {"municipality": municipality, "digest": digest} | _columns(search)])
    )
    await _mark_the_latest(connection, incident, search.structure)
    return search


async def _mark_the_latest(connection: AsyncConnection, incident: str, structure: int) -> None:
    latest = (await of_a_structure(connection, incident, structure))[0]
    its = (searches.c.incident == incident) & (searches.c.structure == structure)
    await connection.execute(searches.update().where(its).values(latest=searches.c.id == latest.id))


async def find(connection: AsyncConnection, incident: str, id: UUID) -> Search:
    if not (
        data := await connection.scalar(
            select(searches.c.data).where(searches.c.incident == incident, searches.c.id == id)
        )
    ):
        raise not_found(
            "この検索の記録はありません。一覧で確かめてください。", "There is no such search. Check the list."
        )
    return _decode(data)


def may_amend(body: str, search: Search) -> bool:
    return is_at_or_above(body, search.body) or is_at_or_above(body, search.municipality)


async def amend(connection: AsyncConnection, incident: str, caller: Account, id: UUID, said: Amendment) -> Search:
    await lock(connection, ("searches", incident))
    old = await find(connection, incident, id)
    if not may_amend(caller.org, old):
        raise not_applicable(
            "更新できるのは、登録した団体と、構造物のある市町村・都道府県です。",
            "Only the body that recorded it, or the one where it stands, may amend it.",
        )
    new = replace(old, **read_search(replace(said, started_at=said.started_at or old.started_at.isoformat()), now()))
    if new == old:
        return old
    if said.revision not in (None, old.revision):
        raise fields.changed_meanwhile()
    new = replace(new, by=caller.user, revision=old.revision + 1)
    await connection.execute(searches.update().where(searches.c.id == id).values(_columns(new)))
    await _mark_the_latest(connection, incident, new.structure)
    return new


async def of_a_structure(connection: AsyncConnection, incident: str, structure: int) -> list[Search]:
    """Those under way, and then the last to end, in whatever order they were recorded."""
    wanted = select(searches.c.data).where(searches.c.incident == incident, searches.c.structure == structure)
    found = map(_decode, await connection.scalars(wanted.order_by(searches.c.sequence.desc()).limit(100)))
    return sorted(found, key=lambda each: (not each.ended_at, each.ended_at or each.started_at), reverse=True)


async def structures(connection: AsyncConnection, incident: str, wanted: Wanted) -> Structures:
    listed = (searches.c.incident == incident) & searches.c.latest
    if wanted.within:
        listed &= among(searches.c.municipality, fields.at_or_below(fields.known_body("within", wanted.within)))
    counted = await connection.execute(select(searches.c.state, func.count()).where(listed).group_by(searches.c.state))
    if wanted.state:
        listed &= searches.c.state == wanted.state
    if wanted.after:
        listed &= searches.c.sequence < int(wanted.after)
    page = select(searches.c.sequence, searches.c.data).where(listed).order_by(searches.c.sequence.desc())
    rows = (await connection.execute(page.limit(wanted.limit + 1))).all()
    counts: dict[State, int] = {"under_way": 0, "search_again": 0, "complete": 0}
    counts.update((state, count) for state, count in counted)
    following = str(rows[wanted.limit - 1].sequence) if len(rows) > wanted.limit else None
    return Structures(counts, [_decode(row.data) for row in rows[: wanted.limit]], following)
