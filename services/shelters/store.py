"""The stored shelters, and the IDs that are tied to them."""

from collections.abc import Collection, Sequence
from uuid import UUID

import msgspec
from sqlalchemy import ColumnElement, select, true
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.shelters.shelter import Shelter
from services.shelters.tables import heads, shelters, ties
from shared.bodies import FDMA, is_at_or_above, municipalities_under
from shared.messages.events import Area
from shared.problems import Problem, not_found
from shared.roles import Account
from shared.runtime.database import among, insert_rows, lock, upsert_rows
from shared.translations.phrases import _

_decode = msgspec.json.Decoder(Shelter).decode


def no_such_shelter() -> Problem:
    return not_found(_("There is no such shelter. Check the list."))


async def _read(connection: AsyncConnection, incident: str, condition: ColumnElement[bool]) -> list[Shelter]:
    wanted = select(shelters.c.data).where(shelters.c.incident == incident, condition)
    return [*map(_decode, await connection.scalars(wanted.order_by(shelters.c.body, shelters.c.sequence)))]


async def of_bodies(connection: AsyncConnection, incident: str, bodies: Collection[str]) -> list[Shelter]:
    return await _read(connection, incident, among(shelters.c.body, bodies))


async def of_body(connection: AsyncConnection, area: Area) -> list[Shelter]:
    return await of_bodies(connection, area.incident, [area.body])


async def at_or_below(connection: AsyncConnection, area: Area) -> list[Shelter]:
    if area.body == FDMA:
        return await _read(connection, area.incident, true())
    return await of_bodies(connection, area.incident, {area.body, *municipalities_under(area.body)})


async def with_id(connection: AsyncConnection, incident: str, id: UUID) -> Shelter | None:
    return next(iter(await _read(connection, incident, shelters.c.id == id)), None)


async def find(connection: AsyncConnection, area: Area, id: UUID) -> Shelter:
    """One of the body's own, or of a body below. Any other is refused as one that does not exist."""
    shelter = await with_id(connection, area.incident, id)
    if shelter is None or not is_at_or_above(area.body, shelter.body):
        raise no_such_shelter()
    return shelter


async def lock_lists(connection: AsyncConnection, incident: str, *bodies: str) -> None:
    await lock(connection, *(("shelters", incident, body) for body in bodies))


async def find_to_change(connection: AsyncConnection, area: Area, id: UUID) -> Shelter:
    await lock_lists(connection, area.incident, (await find(connection, area, id)).body)
    return await find(connection, area, id)


async def save(connection: AsyncConnection, incident: str, changed: Sequence[Shelter]) -> None:
    """Their bodies' lists must be locked."""
    if not changed:
        return
    rows = [
        {"incident": incident, "id": each.id, "body": each.body, "data": msgspec.json.encode(each)} for each in changed
    ]
    await connection.execute(upsert_rows(shelters, rows))
    first = insert(heads).values(incident=incident, revision=1)
    await connection.execute(first.on_conflict_do_update(heads.primary_key, set_={"revision": heads.c.revision + 1}))


async def revision_of(connection: AsyncConnection, incident: str) -> int:
    return await connection.scalar(select(heads.c.revision).where(heads.c.incident == incident)) or 0


async def tie_of(connection: AsyncConnection, incident: str, account: Account) -> UUID | None:
    theirs = (ties.c.incident == incident) & (ties.c.body == account.org) & (ties.c.account == account.user)
    shelter: UUID | None = await connection.scalar(select(ties.c.shelter).where(theirs))
    return shelter


async def tied_accounts(connection: AsyncConnection, area: Area) -> dict[UUID, list[str]]:
    theirs = select(ties.c.shelter, ties.c.account).where(ties.c.incident == area.incident, ties.c.body == area.body)
    accounts: dict[UUID, list[str]] = {}
    for shelter, account in await connection.execute(theirs.order_by(ties.c.account)):
        accounts.setdefault(shelter, []).append(account)
    return accounts


async def set_ties(connection: AsyncConnection, incident: str, shelter: Shelter, accounts: Collection[str]) -> None:
    """An ID that was tied to another shelter leaves that one."""
    of_the_body = (ties.c.incident == incident) & (ties.c.body == shelter.body)
    await connection.execute(
        ties.delete().where(of_the_body, (ties.c.shelter == shelter.id) | among(ties.c.account, accounts))
    )
    if rows := [
        {"incident": incident, "body": shelter.body, "account": each, "shelter": shelter.id} for each in {*accounts}
    ]:
        await connection.execute(insert_rows(ties, rows))
