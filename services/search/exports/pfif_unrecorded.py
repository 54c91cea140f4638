"""Works out which records release 0.1 may have sent as PFIF, since it kept no list of them.

The audit trail says when a body exported, and in a small incident which entries the shared area showed then.
"""

from collections.abc import AsyncIterator, Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select

from services.search.exports.pfif import KEPT_FOR, SentRecord
from services.search.indexer import facts_about
from services.search.tables import people
from shared.bodies import is_at_or_above
from shared.japanese.dates import now
from shared.messages.questions import FindUnrecordedPfifExports, UnrecordedPfifExports
from shared.records.facts import Known, Mark, Record, by_person
from shared.records.persons import linked_keys, people_of
from shared.runtime.service import Service

_AT_A_TIME = 1000


class PossiblySentRecord(NamedTuple):
    record: SentRecord
    sent_at: datetime
    # A note was named after the entry shown. If there may have been several, only a recall removes them all.
    note_is_known: bool


def _lets_others_have_the_name(record: Record) -> bool:
    answer = record.entry.consent.others
    return answer is True or (isinstance(answer, tuple) and "name" in answer)


def _was_hiding(key: UUID, facts: Sequence[Known], moment: datetime) -> bool:
    by_then = [fact for fact in facts if (fact.at if isinstance(fact, Mark) else fact.received_at) <= moment]
    hiding = people_of(by_then).get(key)
    return hiding is not None and hiding.wishes.hidden


def _with_those_merged(key: UUID, facts_of: dict[UUID, list[Known]]) -> list[Known]:
    keys = {key}
    facts = list(facts_of.get(key, ()))
    while more := linked_keys(facts) - keys:
        keys |= more
        facts += [fact for other in more for fact in facts_of.get(other, ())]
    return facts


def _entries_perhaps_sent(key: UUID, facts: Sequence[Known], body: str, exports: UnrecordedPfifExports) -> list[Record]:
    records = [fact for fact in facts if isinstance(fact, Record) and fact.received_at <= exports.last]
    consents = [record.received_at for record in records if _lets_others_have_the_name(record)]
    if not consents:
        return []
    collected = [record for record in records if is_at_or_above(body, record.body)]
    if exports.entries is not None:
        return [record for record in collected if record.id in exports.entries]
    first_chance = max(exports.first, min(consents))
    if _was_hiding(key, facts, first_chance) and _was_hiding(key, facts, exports.last):
        return []
    return collected


async def unrecorded_records(service: Service, incident: str, body: str) -> AsyncIterator[list[PossiblySentRecord]]:
    exports = await service.bus.ask("registry", FindUnrecordedPfifExports(incident=incident, body=body))
    if exports is None or exports.last + KEPT_FOR < now():
        return
    # Those who have since been hidden, deleted or merged still have their rows.
    everyone = select(people.c.sequence, people.c.person).where(people.c.incident == incident)
    after = 0
    while True:
        async with service.engine.connect() as connection:
            page = everyone.where(people.c.sequence > after).order_by(people.c.sequence).limit(_AT_A_TIME)
            if not (rows := (await connection.execute(page)).all()):
                return
            facts_of = by_person(await facts_about(connection, [row.person for row in rows]))
        found = []
        for sequence, key in rows:
            if sent := _entries_perhaps_sent(key, _with_those_merged(key, facts_of), body, exports):
                record = SentRecord(sequence, 0, str(sent[0].id), b"", sent[0].entry.written_at)
                found.append(
                    PossiblySentRecord(record, exports.last.replace(microsecond=0), note_is_known=len(sent) == 1)
                )
        if found:
            yield found
        after = rows[-1].sequence
