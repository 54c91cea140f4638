"""A restriction that search had to park is not in force, so its incident is shut until an operator has acted."""

from collections.abc import Collection
from uuid import UUID

from nats.js.api import StreamState
from sqlalchemy import ColumnElement, Table, or_, select, union
from sqlalchemy.ext.asyncio import AsyncConnection

from services.search.tables import metadata
from shared.messages.events import RestrictionsStated
from shared.runtime.database import among
from shared.runtime.subjects import incident_in, subject

RESTRICTIONS = subject("search", RestrictionsStated.topic)
_parked = metadata.tables["parked"]
# Search sends restrictions only to itself, when they are replayed.
_outbox = metadata.tables["outbox"]
# A key in a parked event's `cause`.
_WAIVED = "answers_opened"


def _is_a_restriction(events: Table) -> ColumnElement[bool]:
    return events.c.subject.like(RESTRICTIONS.replace("*", "%"))


def _may_be_unhandled(stream: StreamState) -> ColumnElement[bool]:
    sent_since = _outbox.c.sequence > stream.last_seq
    return or_(_outbox.c.stream.is_(None), sent_since, among(_outbox.c.subject, stream.subjects or ()))


async def shut_incidents(connection: AsyncConnection, stream: StreamState) -> set[str]:
    """`stream` counts `RESTRICTIONS`. An event is parked before it leaves the stream, so it is seen in one of the two.

    A replay keeps its incident shut until it has been handled.
    """
    parked = select(_parked.c.subject).where(_is_a_restriction(_parked), ~_parked.c.cause.has_key(_WAIVED))
    replayed = select(_outbox.c.subject).where(_is_a_restriction(_outbox), _may_be_unhandled(stream))
    return {incident_in(each) for each in await connection.scalars(union(parked, replayed))}


async def waive(connection: AsyncConnection, ids: Collection[UUID]) -> list[str]:
    """These stay parked, but shut nothing any more. Returns the subjects of those that are parked restrictions."""
    chosen = _parked.update().where(_is_a_restriction(_parked), among(_parked.c.id, ids))
    waived = chosen.values(cause=_parked.c.cause.concat({_WAIVED: True}))
    return list(await connection.scalars(waived.returning(_parked.c.subject)))
