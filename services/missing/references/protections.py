"""A 支援措置 list protects everyone on it. Each person is a statement to the shared area, as a protected entry sends.

The shared area then hides whoever is or may be that person, whenever and wherever they are entered.
"""

import asyncio
from collections.abc import Iterable
from uuid import UUID, uuid4

import msgspec
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.missing.references.lists import ListedPerson
from services.missing.tables import protections
from shared.japanese.dates import now
from shared.messages.events import Area, RestrictionsStated
from shared.problems import invalid
from shared.records.entry import Consent
from shared.records.facts import ProtectionLift, Statement
from shared.records.identity import Likeness, derived_id, likeness
from shared.roles import Account
from shared.runtime import hops
from shared.runtime.database import among, insert_rows, upsert_rows
from shared.runtime.logs import CORRELATION_ID
from shared.runtime.service import Service, Transaction
from shared.translations.phrases import _

_PAUSE = 10
_decode = msgspec.json.Decoder(Statement).decode


def _statement(area: Area, person: ListedPerson) -> Statement:
    theirs = likeness(person.as_entry())
    at = now()
    return Statement(
        id=uuid4(),
        person=person.key(area.incident) or derived_id(*area, msgspec.json.encode(theirs).decode()),
        body=area.body,
        written_at=at,
        received_at=at,
        position=0,
        consent=Consent(),
        protected=True,
        likeness=theirs,
        correlation_id=CORRELATION_ID.get(),
    )


async def _statements_of(connection: AsyncConnection, list_number: int | None) -> list[Statement]:
    if list_number is None:
        return []
    return [
        *map(_decode, await connection.scalars(select(protections.c.data).where(protections.c.list == list_number)))
    ]


async def likenesses_protected_by(connection: AsyncConnection, area: Area) -> dict[UUID, list[Likeness]]:
    own = select(protections.c.data).where(protections.c.incident == area.incident, protections.c.body == area.body)
    return {each.id: [each.likeness] for each in map(_decode, await connection.scalars(own))}


async def replace(
    change: Transaction,
    incident: str,
    caller: Account,
    people: Iterable[ListedPerson],
    list_number: int | None,
    earlier_list: int | None,
    reason: str | None,
) -> None:
    """Whoever is on both lists keeps their statement. Whoever was only on the earlier one is to be lifted."""
    area, connection = Area(incident, caller.org), change.connection
    earlier = {(each.person, each.likeness): each for each in await _statements_of(connection, earlier_list)}
    statements = [_statement(area, person) for person in people]
    wanted = {(each.person, each.likeness): each for each in statements}
    dropped = [each for key, each in earlier.items() if key not in wanted]
    if dropped and not reason:
        raise invalid(
            "reason",
            _(
                "Rows of the earlier list that are gone or changed: {count}. Their protection would end. "
                "Give the reason for lifting it.",
                count=len(dropped),
            ),
        )

    def row(statement: Statement, list_number: int | None, lift: ProtectionLift | None = None) -> dict[str, object]:
        return {
            "id": statement.id,
            "incident": incident,
            "body": area.body,
            "list": list_number,
            "data": msgspec.json.encode(statement),
            "lift": msgspec.json.encode(lift) if lift else None,
        }

    kept = among(protections.c.id, [each.id for key, each in earlier.items() if key in wanted])
    await connection.execute(protections.update().where(kept).values(list=list_number))
    if new := [each for key, each in wanted.items() if key not in earlier]:
        await connection.execute(insert_rows(protections, [row(each, list_number) for each in new]))
        await change.send(RestrictionsStated(incident=incident, area=area.body, facts=new), urgent=True)
    lifted = []
    for each in dropped:
        lift = ProtectionLift(
            id=uuid4(), entry=each.id, person=each.person, body=area.body, by=caller.user, at=now(), reason=reason
        )
        lifted.append(row(each, None, lift))
    if lifted:
        await connection.execute(upsert_rows(protections, lifted))


async def put_in_force(service: Service, area: Area, seconds: float) -> bool:
    """Returns whether the shared area has all of the body's statements.

    The lifts are sent only after that, or someone whose row has only changed would be shown for a moment.
    """
    lifts = select(protections.c.id).where(
        protections.c.incident == area.incident, protections.c.body == area.body, protections.c.list.is_(None)
    )
    async with service.engine.connect() as connection:
        waiting = list(await connection.scalars(lifts))
    on_their_way = hops.of_urgent_restrictions("missing", area)
    if not await service.catch_up(on_their_way, seconds):
        return False
    if waiting:
        async with service.transaction() as transaction:
            taken = protections.delete().where(among(protections.c.id, waiting)).returning(protections.c.lift)
            marks = [
                msgspec.json.decode(each, type=ProtectionLift) for each in await transaction.connection.scalars(taken)
            ]
            await transaction.send(RestrictionsStated(incident=area.incident, area=area.body, facts=marks), urgent=True)
        await service.catch_up(on_their_way, seconds)
    return True


async def send_waiting_lifts(service: Service) -> None:
    waiting = select(protections.c.incident, protections.c.body).where(protections.c.list.is_(None)).distinct()
    while True:
        await asyncio.sleep(_PAUSE)
        async with service.without_transactions.connect() as connection:
            areas = [Area(*row) for row in await connection.execute(waiting)]
        for area in areas:
            with service.erasure.working_on(area.incident):
                await put_in_force(service, area, _PAUSE)
