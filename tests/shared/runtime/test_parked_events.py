"""An event that can never be handled is parked, counted and replayable, and blocks nothing."""

import asyncio
import json
import re
from contextlib import contextmanager
from uuid import uuid4

import asyncpg
import msgspec
import pytest

from shared.messages.events import ChangesPublished, RestrictionsStated
from shared.runtime.subjects import subject
from tests.facts import record
from tests.installation import eventually
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, INQUIRER, TARO, WAJIMA, Nation, refused


@pytest.fixture
def nation(one_machine):
    yield Nation.open(one_machine)
    one_machine.sql("search", "DELETE FROM parked")


def parked(installation):
    return json.loads(installation.anpi("parked", "list", "search", "--json").stdout)["items"]


def counted(installation):
    return float(re.search(r'anpi_parked_events{service="search"} (.*)', installation.http.get("/metrics").text)[1])


@pytest.mark.parametrize("damage", ["cut short", "from a later release"])
def test_an_event_that_cannot_be_read_is_parked_and_the_next_is_handled(one_machine, nation, damage):
    event = ChangesPublished(incident=nation.id, area=FDMA, facts=[record(incident=nation.id)], version=2)
    data = msgspec.json.encode(event)[: -1 if damage == "cut short" else None]
    one_machine.publish("reporting", to := subject("search", event.topic, "quick", nation.id, FDMA), data)
    nation.enter(HANAKO)
    nation.publish_all()
    assert (nation.is_found(HANAKO["name"]), nation.is_found(TARO["name"])) == (True, False)
    assert ([event["subject"] for event in parked(one_machine)], counted(one_machine)) == ([to], 1)
    assert "太郎" not in one_machine.anpi("parked", "list", "search").stdout + one_machine.output()


def test_only_the_fact_at_fault_is_parked_and_it_goes_through_once_the_fault_is_mended(one_machine, nation):
    facts = [record(person=TARO | {"name": f"退避　{name}"}, incident=nation.id) for name in "松竹梅桜菊"]
    one_machine.sql("search", f"ALTER TABLE facts ADD CONSTRAINT fault CHECK (id <> '{facts[3].id}')")
    try:
        one_machine.deliver(ChangesPublished(incident=nation.id, area=FDMA, facts=facts))
        assert nation.names_found("partial", name="退避") == sorted(f"退避　{name}" for name in "松竹梅菊")
        (event,) = parked(one_machine)
        assert event["cause"]["code"] == "23514"
    finally:
        one_machine.sql("search", "ALTER TABLE facts DROP CONSTRAINT fault")

    mistyped = one_machine.anpi("parked", "replay", "search", event["id"], str(uuid4()))
    assert (mistyped.returncode, "anpi parked list search" in mistyped.stderr, counted(one_machine)) == (2, True, 1)
    assert one_machine.anpi("parked", "replay", "search").stdout == "1 sent again.\n"
    eventually(lambda: nation.is_found("退避桜"))
    assert counted(one_machine) == 0


def is_shut(nation):
    return nation.look_up(name=HANAKO["name"]).status_code == 503


@contextmanager
def an_older_event_stuck_in_the_stream(installation, nation):
    """Search's outbox then keeps the rows of later events, although they have been handled."""
    with asyncio.Runner() as runner:
        connection = runner.run(asyncpg.connect(installation.database_url("reporting")))
        try:
            runner.run(connection.execute("BEGIN; LOCK TABLE facts"))
            nation.enter(TARO)
            nation.area()
            yield
        finally:
            runner.run(connection.close())


@pytest.mark.parametrize("way", ["inquiry", "pfif"])
def test_a_wait_for_refusals_does_not_take_a_parked_one_for_handled(one_machine, nation, way):
    nation.enter(TARO, consent=EVERYBODY)
    nation.publish_all()
    id = uuid4()
    one_machine.sql("search", f"ALTER TABLE facts ADD CONSTRAINT fault CHECK (id <> '{id}')")
    try:
        nation.enter(TARO, id=str(id), consent={"others": False})
        if way == "pfif":
            refused(nation.call("GET", "/pfif?domain=example.jp"), 503)
        else:
            refused(nation.post("/inquiries", {"inquirer": INQUIRER | {"relation": "other"}, "subject": TARO}), 503)
        eventually(lambda: counted(one_machine))
    finally:
        one_machine.sql("search", "ALTER TABLE facts DROP CONSTRAINT fault")


def test_a_parked_protection_shuts_its_incident_until_a_replay_goes_through(one_machine, nation):
    other = Nation.open(one_machine)
    for person in (TARO, HANAKO):
        nation.enter(person)
    nation.publish_all()
    protection = record(person=TARO, incident=nation.id, protected=True).statement()
    one_machine.sql("search", f"ALTER TABLE facts ADD CONSTRAINT fault CHECK (id <> '{protection.id}')")
    try:
        one_machine.deliver(RestrictionsStated(incident=nation.id, area=WAJIMA, facts=[protection]))
        eventually(lambda: is_shut(nation))
        inquiry = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": TARO}
        refused(nation.post("/inquiries", inquiry, org=CHIYODA), 503)
        assert "anpi parked list" in refused(nation.post("/search", {"name": "消防太郎"}), 503)["detail"]
        assert 'anpi_search_shut{cause="parked"} 1.0' in one_machine.http.get("/metrics").text
        assert not is_shut(other)

        def is_parked_again():
            assert is_shut(nation)
            return counted(one_machine) == 1

        one_machine.anpi("parked", "replay", "search")
        eventually(is_parked_again)
    finally:
        one_machine.sql("search", "ALTER TABLE facts DROP CONSTRAINT fault")

    with an_older_event_stuck_in_the_stream(one_machine, other):
        one_machine.anpi("parked", "replay", "search")
        eventually(lambda: not is_shut(nation), seconds=15)
    assert (nation.is_found(TARO["name"]), nation.is_found(HANAKO["name"])) == (False, True)


def test_the_operator_can_open_answers_despite_a_parked_refusal_but_not_by_accident(one_machine, nation):
    other = Nation.open(one_machine)
    for each in (nation, other):
        one_machine.publish("intake", subject("search", RestrictionsStated.topic, "bulk", each.id, WAJIMA), b"{")
    eventually(lambda: is_shut(nation) and is_shut(other))
    first = parked(one_machine)[0]["id"]
    mistyped = one_machine.anpi("open-answers", "--despite-parked", first, "--despite-parked", str(uuid4()))
    assert (mistyped.returncode, "anpi parked list search" in mistyped.stderr) == (2, True)
    one_machine.anpi("open-answers")
    assert is_shut(nation)
    assert nation.id in one_machine.anpi("open-answers", "--despite-parked", first).stdout
    eventually(lambda: not is_shut(nation))
    assert (is_shut(other), counted(one_machine)) == (True, 2)
