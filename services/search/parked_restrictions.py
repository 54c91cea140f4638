"""A restriction that search had to park is not in force, so its incident is shut until an operator has acted."""

from sqlalchemy import ColumnElement, Table, and_, select, union
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.tables import metadata
from shared.messages import RestrictionsStated
from shared.runtime.bus import incident_in, subject

_parked = metadata.tables["parked"]
# Search sends restrictions only to itself, when they are replayed. Each stays here until it has been handled.
_outbox = metadata.tables["outbox"]
# A key in a parked event's `cause`.
_WAIVED = "answers_opened"


def _is_a_restriction(events: Table) -> ColumnElement[bool]:
    return events.c.subject.like(subject("search", RestrictionsStated.topic).replace("*", "%"))


def _shuts_its_incident() -> ColumnElement[bool]:
    return and_(_is_a_restriction(_parked), ~_parked.c.cause.has_key(_WAIVED))


async def shut_incidents(connection: AsyncConnection) -> set[str]:
    parked = select(_parked.c.subject).where(_shuts_its_incident())
    replayed = select(_outbox.c.subject).where(_is_a_restriction(_outbox))
    return {incident_in(each) for each in await connection.scalars(union(parked, replayed))}


async def waive(connection: AsyncConnection) -> int:
    """Those that are parked now shut nothing any more. They stay parked. Returns how many they were."""
    waived = _parked.update().where(_shuts_its_incident()).values(cause=_parked.c.cause.concat({_WAIVED: True}))
    return (await connection.execute(waived)).rowcount
