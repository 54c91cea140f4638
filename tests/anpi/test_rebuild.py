from uuid import uuid4

import msgspec
from msgspec.structs import replace

from shared.messages.events import EntriesStored
from shared.storage.batch_format import as_a_batch
from tests.facts import record
from tests.installation import Installation, eventually
from tests.missing import candidates_of, load_list, take_report
from tests.nation import FDMA, HANAKO, TARO, WAJIMA, Nation, ok


def test_keys_suspects_and_indexes_are_made_again_from_the_facts(tmp_path):
    with Installation(tmp_path) as installation:
        nation = Nation.open(installation, auto_report=True)
        # A release that folded otherwise gave him another key, so his later entry does not replace this one.
        old = replace(record(incident=nation.id, location="前の避難所"), person=uuid4(), key_version=0)
        batch = as_a_batch([msgspec.json.encode(old)])
        installation.sql("intake", "INSERT INTO batches (incident, data) VALUES ($1, $2)", nation.id, batch)
        installation.deliver(EntriesStored(incident=nation.id, area=WAJIMA, facts=[old]))
        current = nation.enter(TARO, location="今の避難所")
        for name in ("訓練　華子", "訓練　花子"):
            nation.enter(HANAKO, name=name, kana=None, location="体育館")
        nation.enter({"name": "狼煙　かおる"}, protected=True, location="避難所")

        def state():
            own = nation.search("partial", org=FDMA, role="organiser", scope="own", location="避難所")
            shared = [entry["location"] for entry in nation.search("partial", location="避難所")]
            return len(own), sorted(shared), nation.get("/suspects")["total"]

        eventually(lambda: state() == (3, ["今の避難所", "前の避難所"], 2))
        late = HANAKO | {"name": "遅着　さつき", "birth_date": "1931-01-01"}
        of_taro, of_the_late = (take_report(nation, **person) for person in (TARO, late))
        residents = f"/references/{ok(load_list(nation, 'residents', TARO, late))['id']}"
        eventually(lambda: current in candidates_of(nation, of_taro))
        for service, tables in (("search", ["segments"]), ("consolidation", ["segments", "suspects"])):
            installation.sql(service, f"TRUNCATE {', '.join(tables)}")
        assert nation.names_found("partial", location="体育") == []
        assert state()[::2] == (0, 0)

        assert "Rebuilt" in installation.anpi("rebuild").stdout
        eventually(lambda: state() == (2, ["今の避難所"], 1))
        assert nation.names_found("partial", location="体育") == ["訓練　花子", "訓練　華子"]
        people = ok(nation.call("GET", "/operations", org=FDMA))["people"]["by_body"]
        assert [each["people"] for each in people] == [4]

        eventually(lambda: candidates_of(nation, of_taro) == [current])
        eventually(lambda: nation.get(residents)["accounted"] == 1)
        arrived, taken_since = nation.enter(late), take_report(nation, **TARO)
        eventually(
            lambda: [candidates_of(nation, each) for each in (of_the_late, taken_since)] == [[arrived], [current]]
        )
        eventually(lambda: nation.get(residents)["accounted"] == 2)
        assert "Traceback" not in installation.output()
