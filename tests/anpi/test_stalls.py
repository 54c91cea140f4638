"""When NATS, PostgreSQL or a client goes silent, nothing hangs, and nobody who refused is shown."""

import asyncio
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import groupby

import pytest
from sqlalchemy import select

from shared.runtime import database
from shared.runtime.bus import Bus
from tests.accounts import Staff
from tests.conftest import errors_logged
from tests.installation import Installation, eventually
from tests.nation import CHIYODA, FDMA, HANAKO, TARO, WAJIMA, Nation, ok, refused
from tests.silence import Link, child_running, frozen


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("stalls")) as running:
        running.token(CHIYODA, "counter")
        yield running
    assert not errors_logged(running)


@pytest.fixture(scope="module", autouse=True)
def half_sent(machine):
    """Begun first, so that the other tests pass the time."""
    head = "POST /api/v1/sessions HTTP/1.1\r\nHost: anpi\r\nContent-Length: 100\r\n"
    with ExitStack() as stack:
        connections = {}
        for name, sent in {"nothing": "", "half a head": head, "half a body": head + '\r\n{"user"'}.items():
            port = int(machine.url.rpartition(":")[2])
            connections[name] = stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=45))
            connections[name].sendall(sent.encode())
        yield connections


@pytest.fixture
def nation(machine):
    eventually(lambda: machine.http.get("/readyz").is_success)
    nation = Nation.open(machine, auto_report=True)
    for person in (TARO, HANAKO):
        nation.enter(person)
        eventually(lambda person=person: nation.is_found(person["name"]))
    return nation


def lookup(nation, person=TARO):
    answer = nation.look_up(name=person["name"])
    return "shut" if answer.status_code == 503 else "found" if ok(answer)["found"] else "not found"


def watch_until(nation, last, seen):
    eventually(lambda: seen.append(lookup(nation)) or seen[-1] == last, seconds=45)
    return [answer for answer, _ in groupby(seen)]


def test_a_protection_says_that_it_is_in_force_and_a_plain_entry_says_nothing(nation):
    assert "in_force" not in ok(nation.post("/entries", HANAKO))
    stored = ok(nation.post("/entries", TARO | {"protected": True}))
    assert (stored["in_force"], stored["warnings"], lookup(nation)) == (True, [], "not found")
    assert ok(nation.upload(f"氏名,支援措置\n{HANAKO['name']},該当\n"))["in_force"] is True
    assert lookup(nation, HANAKO) == "not found"


def test_with_nats_frozen_the_clerk_is_told_and_search_does_not_reopen_before_it_has_caught_up(machine, nation):
    seen, hanako = [], nation.area()[1]["id"]
    with frozen(child_running(machine.process.pid, "nats-server")):
        stored = ok(nation.post("/entries", TARO | {"protected": True}))
        assert stored["in_force"] is False
        assert [(each["field"], "not yet in force" in each["message"]) for each in stored["warnings"]] == [
            ("protected", True)
        ]
        imported = ok(nation.upload("氏名,支援措置\n別の 人,該当\n"))
        assert (imported["in_force"], "not yet in force" in imported["warnings"][-1]) == (False, True)
        assert nation.mark(hanako, "remarks-review", limits={"family": ["status"]})["in_force"] is False
        watch_until(nation, "shut", seen)
        assert machine.http.get("/readyz").status_code == 503
    assert watch_until(nation, "not found", seen) in (["found", "shut", "not found"], ["shut", "not found"])
    assert lookup(nation, HANAKO) == "found"


def test_a_silent_holder_of_the_lock_is_ended_and_meanwhile_that_incident_is_shut(machine, nation):
    other = Nation.open(machine)

    def while_it_holds():
        assert ok(nation.post("/entries", TARO | {"protected": True}))["in_force"] is False
        watch_until(nation, "shut", seen := [])
        ready = machine.http.get("/readyz", headers={"Accept-Language": "en"})
        assert "overdue" in refused(ready, 503)["detail"]
        assert lookup(other) == "not found"
        return watch_until(nation, "not found", seen)

    async def hold_the_lock(link):
        url = machine.database_url("search").replace(f":{machine.postgres_port}/", f":{link.port}/")
        engine = database.connect(url, "search")
        connection = await engine.connect()
        await database.lock(connection, ("search", nation.id))
        link.go_silent()
        try:
            return await asyncio.to_thread(while_it_holds)
        finally:
            link.close()
            await connection.invalidate()
            await engine.dispose()

    with closing(Link(machine.postgres_port)) as link:
        assert asyncio.run(hold_the_lock(link)) == ["found", "shut", "not found"]


def test_a_closure_is_answered_only_when_a_process_that_is_slow_to_hear_obeys_it(machine, nation):
    def close_and_enter():
        ok(nation.post("/closure", org=FDMA, role="admin"))
        return nation.post("/entries", HANAKO)

    async def while_intake_is_stuck_on_an_earlier_revocation():
        engine = database.connect(machine.database_url("intake"), "intake")
        async with engine.begin() as connection:
            await database.lock(connection, ("rulings", "intake"))
            await asyncio.to_thread(Staff, machine, "input")  # Its change of password revokes its sessions.
            stuck = "SELECT 1 FROM pg_stat_activity WHERE usename = 'intake' AND wait_event = 'advisory'"
            await asyncio.to_thread(eventually, lambda: machine.sql("intake", stuck))
            entering = asyncio.create_task(asyncio.to_thread(close_and_enter))
            await asyncio.wait([entering], timeout=3)
        await engine.dispose()
        return await entering

    assert refused(asyncio.run(while_intake_is_stuck_on_an_earlier_revocation()), 409)["code"] == "closed"


def test_with_postgresql_frozen_everything_answers_503_and_then_goes_on(machine, nation):
    calls = [
        lambda: nation.post("/entries", {"name": "凍結 一子"}),
        lambda: nation.look_up(name=TARO["name"]),
        lambda: nation.post("/search", {"mode": "partial", "name": "消防"}, org=CHIYODA, role="counter"),
        lambda: nation.call("GET", "/area", org=WAJIMA),
        lambda: machine.http.get("/readyz"),
    ]
    with ThreadPoolExecutor(len(calls)) as threads, frozen(machine.postgres_pid, with_children=True):
        for answer in [threads.submit(call) for call in calls]:
            assert refused(answer.result(timeout=30), 503)["code"] == "unavailable"
    eventually(lambda: all(call().is_success for call in calls))


def test_a_statement_on_a_silent_link_fails_and_a_slow_one_on_a_live_link_does_not(machine):
    from shared.runtime.database_watch import DatabaseWatch

    async def run(link):
        url = machine.database_url("intake").replace(f":{machine.postgres_port}/", f":{link.port}/")
        engine = database.connect(url, "intake")
        watching = asyncio.create_task(DatabaseWatch(engine, lambda: url).run())

        async def on_a_live_link():
            async with engine.connect() as connection:
                return (await connection.exec_driver_sql("SELECT 'slow' FROM pg_sleep(10)")).scalar()

        async with engine.connect() as connection:
            link.go_silent()
            failed, slow = await asyncio.wait_for(
                asyncio.gather(connection.scalar(select(1)), on_a_live_link(), return_exceptions=True), 30
            )
        watching.cancel()
        await engine.dispose()
        return database.is_transient(failed), slow

    with closing(Link(machine.postgres_port)) as link:
        assert asyncio.run(run(link)) == (True, "slow")


def test_a_busy_process_does_not_take_postgresql_for_silent(machine):
    from shared.runtime.database_watch import DatabaseWatch

    async def run():
        url = machine.database_url("intake")
        engine = database.connect(url, "intake")
        watching = asyncio.create_task(DatabaseWatch(engine, lambda: url).run())
        async with engine.connect() as connection:
            for _ in range(12):
                time.sleep(1)  # noqa: ASYNC251
                await asyncio.sleep(0)
            answer = await connection.scalar(select(1))
        watching.cancel()
        await engine.dispose()
        return answer

    assert asyncio.run(run()) == 1


def test_a_silent_nats_node_is_left_although_long_events_wait_to_be_written_to_it(machine):
    async def run(link):
        bus = Bus("intake")
        await bus.connect(machine.settings("intake").nats_url.replace(f":{machine.nats_port}", f":{link.port}"))
        link.go_silent()
        sending = [asyncio.create_task(bus.publish("nobody.listens", bytes(900_000))) for _ in range(12)]
        deadline = time.monotonic() + 30
        while not (bus.reconnections and bus.connected) and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        assert bus.reconnections == 1
        await bus.stream()
        await asyncio.wait_for(asyncio.gather(*sending, return_exceptions=True), 15)
        with suppress(TimeoutError):
            await asyncio.wait_for(bus.close(), 5)

    with closing(Link(machine.nats_port)) as link:
        asyncio.run(run(link))


def test_a_request_that_stops_coming_is_closed(half_sent):
    def whole_answer(connection):
        return b"".join(iter(lambda: connection.recv(4096), b""))

    assert {name: whole_answer(each)[:12] for name, each in half_sent.items()} == {
        "nothing": b"",
        "half a head": b"HTTP/1.1 408",
        "half a body": b"HTTP/1.1 408",
    }
