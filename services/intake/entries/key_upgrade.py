"""After a release has changed how identity keys are made, joins each older entry's key to the one that it has now.

An entry never changes, and marks name it by its key. So the two keys are merged, as after a correction.
"""

from collections import defaultdict

from msgspec.structs import asdict
from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncConnection

from services.intake.tables import batches, metadata
from shared.messages.events import Area, EntriesStored, RestrictionsStated
from shared.records.facts import Merge, MergeAhead, Record
from shared.records.identity import KEY_VERSION, derived_id, identity_key
from shared.records.transport import read_fact
from shared.runtime.database import insert_rows
from shared.runtime.outbox_rows import outbox_rows
from shared.storage.batch_format import contents

_BATCHES_AT_A_TIME = 50


def _merges_with_new_key(incident: str, record: Record) -> list[MergeAhead]:
    entry = record.entry
    key = identity_key(incident, entry.name, entry.birth_date, entry.sex, entry.address)
    if key is None or key == record.person:
        return []
    # As early as the entry, so that any organiser's decision outweighs it.
    return [
        MergeAhead(
            id=derived_id(str(record.id), str(one), str(other)),
            entry=record.id,
            person=one,
            other=other,
            other_entry=record.id,
            body=record.body,
            by=record.entered_by,
            at=record.received_at,
        )
        for one, other in ((record.person, key), (key, record.person))
    ]


async def rekey_some(connection: AsyncConnection, after: int) -> int | None:
    """Takes some batches after the given one, and returns the id of the last. Doing it again adds nothing."""
    table = batches.table
    rows = (
        await connection.execute(select(table).where(table.c.id > after).order_by(table.c.id).limit(_BATCHES_AT_A_TIME))
    ).all()
    marks: dict[Area, list[MergeAhead]] = defaultdict(list)
    for row in rows:
        for record in map(read_fact, contents(row.data)):
            if isinstance(record, Record) and record.key_version < KEY_VERSION:
                marks[Area(row.incident, record.body)] += _merges_with_new_key(row.incident, record)
    events = []
    for (incident, body), ahead in marks.items():
        events += outbox_rows(RestrictionsStated(incident=incident, area=body, facts=ahead), urgent=True)
        merges = [Merge(**asdict(mark)) for mark in ahead]
        events += outbox_rows(EntriesStored(incident=incident, area=body, facts=merges), urgent=False)
    if events:
        await connection.execute(insert_rows(metadata.tables["outbox"], [row._asdict() for row in events]))
    return rows[-1].id if rows else None
