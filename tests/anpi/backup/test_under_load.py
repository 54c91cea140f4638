"""A backup taken while entry goes on and events are in flight, restored and started: in both forms."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from anpi.layout import SERVICES
from tests.backups import anpi, done
from tests.cluster import Cluster
from tests.conftest import errors_logged
from tests.installation import Installation, eventually
from tests.nation import HANAKO, TARO, Nation, ok

_MOST_BATCHES = 150


def _all_ids(fetch):
    ids, page = set(), {"next": None}
    while True:
        page = fetch({"limit": 1000} | ({"after": page["next"]} if page["next"] else {}))
        ids |= {item["id"] for item in page["items"]}
        if not page["next"]:
            return ids


def _hold_up(installation, stack):
    """So that events are in the stream and not handled, which is the state that a careless restore would lose."""
    if isinstance(installation, Cluster):
        for process in installation.processes("consolidation").values():
            os.kill(process.pid, signal.SIGSTOP)
            stack.callback(os.kill, process.pid, signal.SIGCONT)


def _successor(installation, home):
    if not isinstance(installation, Cluster):
        return Installation(home)
    search = installation.settings("search")  # The same index, which is by now ahead of the backup.
    return Cluster(home, search.opensearch_url, search.opensearch_index, replicas=1, failover=True)


def test_every_entry_acknowledged_before_it_began_comes_back_and_nobody_hidden_shows(installation, tmp_path):
    nation = Nation.open(installation, auto_report=True)
    acknowledged, enough = [], threading.Event()

    def enter():
        for batch in range(_MOST_BATCHES):
            people = [{"name": f"避難 {batch}の{each}"} for each in range(4)]
            acknowledged.extend(ok(nation.post("/entries", people, role="input"))["ids"])
            if enough.wait(0.05):
                return

    nation.enter(TARO)
    nation.enter(HANAKO)
    eventually(lambda: nation.is_found() and nation.is_found(HANAKO["name"]))
    with ExitStack() as stack:
        _hold_up(installation, stack)
        terminal = stack.enter_context(ThreadPoolExecutor()).submit(enter)
        stack.callback(enough.set)
        eventually(lambda: len(acknowledged) > 40)
        nation.enter(HANAKO, protected=True)
        before = set(acknowledged)
        done(anpi("backup", tmp_path / "backup", "--data", installation.data))
        assert len(acknowledged) > len(before) + 20, "entry did not go on meanwhile"
    terminal.result()
    too_late = nation.enter({"name": "遅刻　次郎"})
    eventually(lambda: nation.is_found("遅刻　次郎"), seconds=60)
    old_session = {"Authorization": f"Bearer {installation.token('fdma', 'admin')}"}

    done(anpi("restore", tmp_path / "backup", "--data", tmp_path / "data", "--nothing-since"))
    with _successor(installation, tmp_path) as restored:
        nation = Nation(restored, nation.id)

        def in_the_area():
            return _all_ids(lambda page: ok(nation.call("GET", "/area", params=page)))

        def published():
            return _all_ids(lambda page: ok(nation.post("/search", {"mode": "partial", "name": "避難", **page})))

        assert not nation.look_up(name=HANAKO["name"]).json().get("found")
        eventually(lambda: in_the_area() >= before, seconds=60)
        eventually(lambda: published() >= before, seconds=60)
        assert (nation.is_found(), nation.is_found(HANAKO["name"]), too_late in in_the_area()) == (True, False, False)
        assert restored.http.get("/api/v1/incidents", headers=old_session).status_code == 401
        assert restored.settings("registry").registry_secret == installation.settings("registry").registry_secret
        assert [name for name in SERVICES if restored.settings(name).registry_secret] == ["registry"]
        nation.enter({"name": "復旧　三郎"})
        eventually(lambda: nation.is_found("復旧　三郎"))
        if isinstance(restored, Cluster):
            restored.wait_for_index()
        assert [nation.is_found(name) for name in ("復旧　三郎", "遅刻　次郎", HANAKO["name"])] == [True, False, False]
    assert not errors_logged(restored)
