from typing import Annotated

import msgspec
from msgspec import Meta, Struct
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from services.registry.tables import contacts

MOST_COUNTERS = 10
_Line = Annotated[str, Meta(max_length=200)]
_Needed = Annotated[str, Meta(min_length=1, max_length=200, pattern=r"\S")]


class Counter(Struct, forbid_unknown_fields=True):
    place: _Needed
    hours: _Needed
    telephone: _Line = ""


class Contacts(Struct, forbid_unknown_fields=True):
    """`department` is responsible for the body's safety information. Anyone can read all of this.

    With the `revision` that was read, a change is refused if there has been another since.
    """

    department: _Line = ""
    telephone: _Line = ""
    counters: Annotated[list[Counter], Meta(max_length=MOST_COUNTERS)] = []
    revision: Annotated[int, Meta(ge=0, le=2**53)] | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.department or self.telephone or self.counters)


_decode = msgspec.json.Decoder(Contacts).decode


async def of_body(connection: AsyncConnection, org: str) -> Contacts:
    data = await connection.scalar(select(contacts.c.data).where(contacts.c.org == org))
    return _decode(data) if data else Contacts(revision=0)


async def of_every_body(connection: AsyncConnection) -> dict[str, Contacts]:
    """In the order of their codes, so a prefecture comes before its municipalities."""
    rows = await connection.execute(select(contacts).order_by(contacts.c.org))
    return {row.org: found for row in rows if not (found := _decode(row.data)).is_empty}


async def save(connection: AsyncConnection, org: str, new: Contacts) -> None:
    data = msgspec.json.encode(new)
    saving = insert(contacts).values(org=org, data=data)
    await connection.execute(saving.on_conflict_do_update(index_elements=["org"], set_={"data": data}))
