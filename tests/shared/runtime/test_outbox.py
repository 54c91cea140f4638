"""A process sends its own quick events from memory. The table stays the record."""

import asyncio
from uuid import uuid4

import asyncpg
import pytest

from services.intake.app import wiring
from shared.runtime.outbox_rows import OutboxRow
from shared.runtime.subjects import subject
from tests.own_service import on_a_new_database


@pytest.fixture(scope="module")
def intake(one_machine):
    """On a database of its own, so that no other process relays its events."""
    with on_a_new_database(one_machine, wiring, "relaying") as (run, service):
        run(service.bus.connect(service.settings.nats_url))
        other = run(asyncpg.connect(service.settings.database_url, server_settings={"search_path": "intake"}))
        yield run, service, other
        run(other.close())


async def commit(service, count):
    """Events with no facts, which consolidation takes and passes over."""
    data = b'{"incident": "none", "area": "fdma", "facts": []}'
    to = subject("consolidation", "entries", "quick", uuid4().hex, "fdma")
    async with service.engine.begin() as connection:
        committed = await service._outbox.add(connection, [OutboxRow("quick", to, "", data)] * count)
    committed()


async def unsent_settles_at(service, other, count):
    relay = asyncio.create_task(service._outbox.relay())
    try:
        async with asyncio.timeout(15):
            while await other.fetchval("SELECT count(*) FROM outbox WHERE stream IS NULL") != count:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
    finally:
        relay.cancel()
        await asyncio.wait([relay])


@pytest.mark.parametrize("count", [1, 100])
def test_they_are_sent_whether_or_not_they_fit_in_memory(intake, count):
    run, service, other = intake
    run(commit(service, count))
    assert run(other.fetchval("SELECT count(*) FROM outbox WHERE stream IS NULL")) == count
    run(unsent_settles_at(service, other, 0))


def test_a_row_that_a_stuck_process_has_taken_holds_up_no_other(intake):
    run, service, other = intake
    run(commit(service, 3))
    run(other.execute("BEGIN; SELECT FROM outbox WHERE stream IS NULL LIMIT 1 FOR UPDATE"))
    try:
        run(unsent_settles_at(service, other, 1))
    finally:
        run(other.execute("ROLLBACK"))
    run(unsent_settles_at(service, other, 0))


def test_a_later_row_under_the_same_id_is_not_taken_for_sent(intake):
    run, service, other = intake
    run(commit(service, 1))
    run(other.execute("UPDATE outbox SET written_at = now() + interval '1 second' WHERE stream IS NULL"))
    run(service._outbox._sweep())
    run(service._outbox._send_fresh())
    assert run(other.fetchval("SELECT count(*) FROM outbox WHERE stream IS NULL")) == 1
    run(unsent_settles_at(service, other, 0))
