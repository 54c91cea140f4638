"""The 支援措置 lists that were loaded after a backup. Only its list can lift a protection, so each comes with it."""

from collections.abc import Iterable
from uuid import UUID

import asyncpg

from anpi.backup import stored_facts
from anpi.backup.catalog import Connection, copy_rows

_KEPT_OF_A_LIST = "id, incident, body, kind, digest, data"


async def follow_entries(restored: Connection, incident: str) -> None:
    """So that the service compares what is carried over."""
    await restored.execute(
        "INSERT INTO missing.progress (incident, generation, through) VALUES ($1, 0, 0) ON CONFLICT DO NOTHING",
        incident,
    )


async def _store_protections(restored: Connection, rows: Iterable[asyncpg.Record], list_number: int | None) -> None:
    await restored.executemany(
        "INSERT INTO missing.protections (id, incident, body, list, data, lift) VALUES ($1, $2, $3, $4, $5, $6)"
        " ON CONFLICT (id) DO UPDATE SET list = coalesce(excluded.list, protections.list)",
        [(row["id"], row["incident"], row["body"], list_number, row["data"], row["lift"]) for row in rows],
    )


async def _carry_list(old: Connection, restored: Connection, old_number: int) -> None:
    """A copy that it replaced stays too, and goes on protecting those whom this one dropped."""
    (row,) = await old.fetch(f"SELECT {_KEPT_OF_A_LIST} FROM missing.reference_lists WHERE number = $1", old_number)
    number = await restored.fetchval(
        f"INSERT INTO missing.reference_lists ({_KEPT_OF_A_LIST}) VALUES ($1, $2, $3, $4, $5, $6) RETURNING number",
        *row,
    )
    people = await old.fetch("SELECT * FROM missing.listed_people WHERE list = $1", old_number)
    as_if_new = [dict(each) | {"list": number, "standing": "unaccounted"} for each in people]
    await copy_rows(restored, "missing", "listed_people", as_if_new)
    runs = await old.fetch("SELECT * FROM missing.list_runs WHERE list = $1", old_number)
    await copy_rows(restored, "missing", "list_runs", [dict(each) | {"list": number} for each in runs])
    await _store_protections(
        restored, await old.fetch("SELECT * FROM missing.protections WHERE list = $1", old_number), number
    )
    await follow_entries(restored, row["incident"])


async def carry_lists(old: Connection, restored: Connection, incidents: set[str]) -> None:
    if not await stored_facts.has_table(old, "missing.reference_lists"):
        return
    known = [row["id"] for row in await restored.fetch("SELECT id FROM missing.reference_lists")]
    later = (
        "SELECT number FROM missing.reference_lists WHERE kind = 'protected' AND incident = ANY($1) AND id <> ALL($2)"
    )
    for (number,) in await old.fetch(f"{later} ORDER BY number", incidents, known):
        await _carry_list(old, restored, number)
    about_to_be_lifted = "SELECT * FROM missing.protections WHERE list IS NULL AND incident = ANY($1)"
    await _store_protections(restored, await old.fetch(about_to_be_lifted, incidents), None)


async def statements_on_no_list(restored: Connection, ids: set[UUID]) -> set[UUID]:
    listed = await restored.fetch("SELECT id FROM missing.protections WHERE id = ANY($1)", ids)
    return ids - {row["id"] for row in listed}
