"""Services are upgraded one at a time, so each may be sent what only a later release understands."""

import json
import re

import msgspec
import pytest

from shared.messages.events import EntriesStored, RestrictionsStated
from shared.records.facts import Departure
from shared.runtime.subjects import subject
from shared.storage.batch_format import as_a_batch, contents
from tests.facts import mark, record
from tests.installation import eventually
from tests.nation import FDMA, HANAKO, TARO, WAJIMA, Nation
from tests.stored import tables_with


@pytest.fixture
def nation(one_machine):
    return Nation.open(one_machine, auto_report=True)


def send(nation, kind, *facts):
    event = {"version": 1, "incident": nation.id, "area": WAJIMA, "facts": facts}
    to = subject(kind.receivers[0], kind.topic, "quick", nation.id, WAJIMA)
    nation.installation.publish("intake", to, msgspec.json.encode(event))


def plain(fact):
    return json.loads(msgspec.json.encode(fact))


def upgrade(nation, service, old, new):
    """To a release that knows the kind of mark."""
    for id, data in nation.installation.sql(service, "SELECT id, data FROM batches WHERE incident = $1", nation.id):
        known = as_a_batch([json.replace(old, new) for json in contents(data)])
        nation.installation.sql(service, "UPDATE batches SET data = $2 WHERE id = $1", id, known)
    nation.installation.sql(service, "UPDATE to_rework SET not_before = now() WHERE incident = $1", nation.id)


def test_an_unknown_field_goes_on_and_leaves_the_areas_only_if_it_may(one_machine, nation):
    later = plain(record(incident=nation.id))
    later["entry"] |= {"blood_type": "ZQSHARED", "care": "ZQPRIVATE"}
    later["terms"] |= {"care": ["ZQPRIVATE"]}
    send(nation, EntriesStored, later | {"area_only": ["care"]})
    eventually(nation.is_found)
    assert "batches" in tables_with("ZQSHARED", one_machine, "search", nation.id)
    assert "batches" in tables_with("ZQPRIVATE", one_machine, "reporting", nation.id)
    assert not tables_with("ZQPRIVATE", one_machine, "search", nation.id)


def test_an_unknown_mark_hides_its_person_until_it_is_understood_and_holds_up_nothing(one_machine, nation):
    taro, hanako, jiro = (record(person=each, incident=nation.id) for each in (TARO, HANAKO, {"name": "無害　次郎"}))
    send(nation, EntriesStored, taro, hanako, jiro)
    eventually(nation.is_found)
    unknown = plain(mark(Departure, taro)) | {"type": "embargo"}
    harmless = plain(mark(Departure, jiro)) | {"type": "greeting", "never_restricts": True}
    protection = record(1, person=HANAKO, incident=nation.id, protected=True).statement()
    send(nation, RestrictionsStated, unknown, protection)
    send(nation, EntriesStored, unknown, harmless)
    assert [nation.is_found(name) for name in (TARO["name"], HANAKO["name"], "無害次郎")] == [False, False, True]

    def hidden_at_fdma():
        return [entry["name"] for entry in nation.area(FDMA) if entry.get("hidden")]

    assert eventually(hidden_at_fdma) == [TARO["name"]]
    assert nation.get(f"/area/{taro.id}/history")["items"][0]["hidden"]
    eventually(lambda: tables_with("greeting", one_machine, "search", nation.id))
    assert not one_machine.sql("search", "SELECT FROM parked WHERE subject LIKE $1", f"%{nation.id}%")

    assert re.search(r'anpi_not_understood_people{service="search"} [1-9]', one_machine.http.get("/metrics").text)

    for service in ("search", "consolidation"):
        upgrade(nation, service, b'"embargo"', b'"departure"')
    eventually(nation.is_found)
    eventually(lambda: not hidden_at_fdma())


def test_a_refusal_that_cannot_be_read_hides_its_person_and_their_namesake(nation):
    nation.enter(TARO, address="石川県珠洲市訓練町9番地")
    eventually(nation.is_found)
    statement = plain(record(incident=nation.id).statement()) | {"consent": {"family": ["a_later_item"]}}
    send(nation, RestrictionsStated, statement)
    assert not nation.is_found()
