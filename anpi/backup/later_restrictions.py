"""A restore must not undo the restrictions made since its backup.

Where the old data can still be read, they are carried over. Where it cannot, answers stay shut until an operator says
that they have been entered again.
"""

import math
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

import asyncpg
import msgspec

from anpi.backup import catalog, later_lists, later_objections, later_shelters, stored_facts
from anpi.backup.catalog import Connection
from anpi.backup.manifest import Manifest
from anpi.failure import Failure
from shared.bodies import FDMA
from shared.incidents import STATES
from shared.japanese.dates import now
from shared.messages.events import EntriesStored, Event, RestrictionsStated
from shared.records.consent import refuses_someone_close
from shared.records.facts import (
    AnyMark,
    Fact,
    KinNotice,
    Mark,
    MergeAhead,
    NotUnderstood,
    Pairing,
    ProtectionLift,
    Reconsideration,
    Record,
    RemarksReview,
    Restriction,
    Statement,
    Withdrawal,
    kind_of,
    latest_pairings,
)
from shared.records.transport import Carried, carried
from shared.runtime.database import DATABASE_ERRORS
from shared.runtime.event_codec import read_event
from shared.runtime.outbox_rows import outbox_rows
from shared.runtime.primary import url_of_the_primary
from shared.runtime.registry_state import LOOKUP_CHOICES, About
from shared.runtime.subjects import subject
from shared.storage.batch_format import FACTS_IN_A_BATCH, as_a_batch

_AT_A_TIME = 5000
_MOST_CHANGES_A_SECOND = 10_000
_OF_THESE_IDS = "incident = $1 AND id = ANY($2)"
_ERASED = STATES.index("erased")
_UNDELIVERED_EVENTS = """
    SELECT data FROM intake.outbox WHERE subject LIKE $1
    UNION ALL SELECT data FROM consolidation.outbox WHERE subject LIKE $1
    UNION ALL SELECT data FROM search.parked WHERE subject LIKE $1
"""
_UNDELIVERED_FROM_LISTS = " UNION ALL SELECT data FROM missing.outbox WHERE subject LIKE $1"
_MAY_RESTRICT = "kind NOT IN ('entry', 'clearing', 'departure', 'settlement', 'merge')"


class OldData(NamedTuple):
    """The superuser's URL of the installation that was backed up."""

    url: str


# What the operator has to say about the time since the backup.
Since = OldData | Literal["nothing", "unknown"]


class Outcome(NamedTuple):
    is_shut: bool
    restrictions: int = 0
    erasures: int = 0
    missing_reports: int = 0


async def _refuse_other_data(old: Connection, restored: Connection) -> None:
    last_note = await restored.fetchval("SELECT seal FROM registry.audit_trail ORDER BY sequence DESC LIMIT 1")
    if not await old.fetchval("SELECT EXISTS (SELECT FROM registry.audit_trail WHERE seal = $1)", last_note):
        raise Failure(
            "The old data is older than this backup, or is of another installation, so nothing was restored. "
            "Name the data that the backup was taken of, or restore without it."
        )


def _as_restriction(each: Carried) -> Restriction:
    if isinstance(each.fact, NotUnderstood) or not isinstance(each.fact, Restriction):
        raise Failure("The old data is of a later release, so nothing was restored. Restore with that release.")
    return each.fact


async def _every_restriction(old: Connection) -> AsyncIterator[list[tuple[str, Restriction]]]:
    """Each has reached the shared area, or is still on its way there."""
    on_their_way = subject("search", RestrictionsStated.topic).replace("*", "%")
    undelivered = _UNDELIVERED_EVENTS
    if await stored_facts.has_table(old, "missing.outbox"):
        undelivered += _UNDELIVERED_FROM_LISTS
    async for row in old.cursor(undelivered, on_their_way):
        event = read_event(RestrictionsStated, row["data"])
        yield [(event.incident, _as_restriction(carried(each))) for each in event.facts]
    async for some in stored_facts.facts_in_batches(old, "search.facts", _MAY_RESTRICT):
        yield [(row["incident"], _as_restriction(each)) for row, each in some]


async def _missing_from(restored: Connection, old: Connection) -> dict[str, list[Restriction]]:
    missing: dict[str, dict[tuple[UUID, UUID, str], Restriction]] = defaultdict(dict)
    async for some in _every_restriction(old):
        held = "SELECT person, id, kind FROM search.facts WHERE person = ANY($1)"
        people = [fact.person for _, fact in some]
        known = {tuple(row) for row in await restored.fetch(held, people)}
        for incident, fact in some:
            if (key := (fact.person, fact.id, kind_of(fact))) not in known:
                missing[incident][key] = fact
    return {incident: list(facts.values()) for incident, facts in missing.items()}


async def _entries(database: Connection, incident: str, ids: Iterable[UUID]) -> dict[UUID, Record]:
    found = await stored_facts.facts_in(database, "intake.entries", _OF_THESE_IDS, incident, [*ids])
    return {fact.id: fact for _, (fact, _) in found if isinstance(fact, Record)}


async def _restricts(restored: Connection, incident: str, fact: Restriction) -> bool:
    """Whether the fact narrows what may be told. One that only widens it is lost, like all else since the backup."""
    if isinstance(fact, Withdrawal):
        withdrawn = (await _entries(restored, incident, [fact.entry])).get(fact.entry)
        return bool(withdrawn and withdrawn.entry.consent_changed and not fact.retracts_refusals)
    if isinstance(fact, Reconsideration):
        marks = await stored_facts.facts_in(
            restored, "search.facts", "person = $1 AND kind = 'distinction'", fact.person
        )
        return any(isinstance(mark, Pairing) and mark.other == fact.other for _, (mark, _) in marks)
    if isinstance(fact, KinNotice):
        return not fact.told
    return isinstance(fact, Statement | MergeAhead | RemarksReview)


async def _carry_entries(old: Connection, restored: Connection, incident: str, ids: set[UUID]) -> list[Fact]:
    """Those that protect someone or refuse someone close, with their marks. Organisers must be able to lift them."""
    later = await _entries(old, incident, ids - (await _entries(restored, incident, ids)).keys())
    refusing = {id: record for id, record in later.items() if refuses_someone_close(record)}
    for row, (_, json) in await stored_facts.facts_in(old, "intake.entries", _OF_THESE_IDS, incident, [*refusing]):
        batch = await restored.fetchval(
            "INSERT INTO intake.batches (incident, data) VALUES ($1, $2) RETURNING id", incident, as_a_batch([json])
        )
        await restored.execute(
            "INSERT INTO intake.entries (id, incident, entered_by, digest, number) VALUES ($1, $2, $3, $4, $5)",
            *(row[name] for name in ("id", "incident", "entered_by", "digest")),
            batch * FACTS_IN_A_BATCH,
        )
    found = await stored_facts.facts_in(
        old,
        "consolidation.facts",
        "incident = $1 AND id IN (SELECT fact FROM consolidation.placements WHERE person = ANY($2) AND state IS NULL)",
        incident,
        [record.person for record in refusing.values()],
    )
    marks = [
        mark
        for _, (mark, _) in found
        if isinstance(mark, AnyMark)
        and not isinstance(mark, Pairing)
        and mark.entry in refusing
        and mark.body == refusing[mark.entry].body
    ]
    return [*refusing.values(), *marks]


async def _send(restored: Connection, event: Event, urgent: bool) -> None:
    await restored.executemany(
        "INSERT INTO intake.outbox (lane, subject, origin, data) VALUES ($1, $2, $3, $4)",
        outbox_rows(event, urgent),
    )


async def _carry_restrictions(old: Connection, restored: Connection, incident: str, later: list[Restriction]) -> int:
    """They go into intake's outbox, which search waits for before it answers."""
    statements = {fact.id for fact in later if isinstance(fact, Statement)}
    for_areas = await _carry_entries(old, restored, incident, statements)
    with_their_entries = {fact.id for fact in for_areas if isinstance(fact, Mark)}
    # A list's statement that has been both made and lifted since. Without its lift, nothing could ever end it.
    of_lists = statements - (await _entries(old, incident, statements)).keys()
    unlisted = await later_lists.statements_on_no_list(restored, of_lists)
    with_their_entries |= {fact.id for fact in later if isinstance(fact, ProtectionLift) and fact.entry in unlisted}
    last_word = {mark.id for mark in latest_pairings(later).values()}
    standing = [fact for fact in later if not isinstance(fact, Pairing) or fact.id in last_word]
    restrictions = [
        fact for fact in standing if fact.id in with_their_entries or await _restricts(restored, incident, fact)
    ]
    await _send(restored, RestrictionsStated(incident=incident, area=FDMA, facts=restrictions), urgent=True)
    by_body: dict[str, list[Fact]] = defaultdict(list)
    for fact in for_areas:
        by_body[fact.body].append(fact)
    for body, facts in by_body.items():
        await _send(restored, EntriesStored(incident=incident, area=body, facts=facts), urgent=False)
    return len(restrictions)


async def _carry_rulings(old: Connection, restored: Connection, about: About, value: int) -> int:
    """Gives this value to each restored incident, or role, that has come to have it since. Returns how many had."""
    with_the_value = "SELECT name FROM registry.rulings WHERE about = $1 AND value = $2"
    names = {row["name"] for row in await old.fetch(with_the_value, about, value)}
    names -= {row["name"] for row in await restored.fetch(with_the_value, about, value)}
    if about != "second_factor":
        incidents = {row["id"] for row in await restored.fetch("SELECT id FROM registry.incidents")}
        names = {name for name in names if name.partition("/")[0] in incidents}
    for name in sorted(names):
        revision = await restored.fetchval("SELECT coalesce(max(revision), 0) + 1 FROM registry.rulings")
        await restored.execute(
            "INSERT INTO registry.rulings (about, name, value, revision) VALUES ($1, $2, $3, $4)"
            " ON CONFLICT (about, name) DO UPDATE SET value = $3, revision = $4",
            about,
            name,
            value,
            revision,
        )
    return len(names)


async def _carry_pfif_exports(old: Connection, restored: Connection) -> None:
    """So that the next file can recall it. The numbers of those published since the backup will be given out again."""
    if not await stored_facts.has_table(old, "search.pfif_records"):
        return
    for table in ("pfif_exports", "pfif_records"):
        await restored.execute(f"DELETE FROM search.{table}")
        cursor = await old.cursor(f"SELECT * FROM search.{table}")
        while rows := await cursor.fetch(_AT_A_TIME):
            await restored.copy_records_to_table(
                table, schema_name="search", records=map(tuple, rows), columns=[*rows[0].keys()]
            )
    await restored.execute(
        "UPDATE search.pfif_records SET recalled = true"
        " WHERE sequence > coalesce((SELECT revision FROM search.heads WHERE incident = pfif_records.incident), 0)"
    )


async def _carry_record_of_backups(old: Connection, restored: Connection) -> None:
    """So that an erasure names the backups that were taken since, and not those that were pruned since."""
    for table in ("backups", "backup_schedule"):
        if await stored_facts.has_table(old, f"registry.{table}"):
            await restored.execute(f"DELETE FROM registry.{table}")
            rows = await old.fetch(f"SELECT * FROM registry.{table}")
            await catalog.copy_rows(restored, "registry", table, [*map(dict, rows)])


async def _skip_numbers_used_since(restored: Connection, taken_at: datetime) -> None:
    """A PFIF record's id is its person's number. If one were reused, a note of death could attach to someone else."""
    await restored.execute(
        "INSERT INTO search.heads (incident, key, revision) SELECT id, gen_random_uuid(), $1 FROM registry.incidents"
        " ON CONFLICT (incident) DO UPDATE SET revision = heads.revision + $1",
        max(1, math.ceil((now() - taken_at).total_seconds())) * _MOST_CHANGES_A_SECOND,
    )


async def _is_shut(database: Connection) -> bool:
    if not await stored_facts.has_table(database, "search.shut_after_restore"):
        return False
    return bool(await database.fetchval("SELECT EXISTS (SELECT FROM search.shut_after_restore)"))


async def _carry_over(url: str, restored: Connection) -> Outcome:
    old = await asyncpg.connect(await url_of_the_primary(url), timeout=10)
    try:
        await old.execute(catalog.SESSION)
        async with old.transaction(isolation="repeatable_read", readonly=True):
            await _refuse_other_data(old, restored)
            await stored_facts.refuse_if_half_converted(old)
            incidents = {row["id"] for row in await restored.fetch("SELECT id FROM registry.incidents")}
            await later_lists.carry_lists(old, restored, incidents)
            missing_reports = await later_objections.keep_names_off(old, restored, incidents)
            await later_shelters.keep_closed(old, restored)
            restrictions = 0
            for incident, later in (await _missing_from(restored, old)).items():
                if incident in incidents:
                    restrictions += await _carry_restrictions(old, restored, incident, later)
            await _carry_pfif_exports(old, restored)
            await _carry_record_of_backups(old, restored)
            await _carry_rulings(old, restored, "kin_first", 1)
            await _carry_rulings(old, restored, "second_factor", 1)
            await _carry_rulings(old, restored, "public_lookup", LOOKUP_CHOICES.index(False))
            # An incident that has been erased since holds no restriction to carry, and must not come back without them.
            erasures = await _carry_rulings(old, restored, "incident", _ERASED)
            return Outcome(await _is_shut(old), restrictions, erasures, missing_reports)
    finally:
        old.terminate()


async def keep_restrictions_in_force(restored: Connection, manifest: Manifest, since: Since) -> Outcome:
    """In the transaction that has loaded the backup."""
    if isinstance(since, OldData):
        try:
            outcome = await _carry_over(since.url, restored)
        except (*DATABASE_ERRORS, msgspec.DecodeError) as error:
            raise Failure(
                f"Later restrictions cannot be carried over from the old data ({type(error).__name__}), so nothing was "
                "restored. Mend that, or restore without it and have them entered again."
            ) from None
    else:
        outcome = Outcome(is_shut=since == "unknown" or await _is_shut(restored))
    if since == "unknown":
        await _skip_numbers_used_since(restored, manifest.taken_at)
    await restored.execute("DELETE FROM search.shut_after_restore")
    if outcome.is_shut:
        await restored.execute("INSERT INTO search.shut_after_restore VALUES ($1)", manifest.taken_at)
    return outcome
