import os
import signal

import httpx

from tests.installation import Installation, eventually
from tests.nation import Nation

_TABLES = ("facts", "people", "heads", "batches", "segments", "segment_columns")


def test_nothing_is_remembered_of_a_database_that_has_gone_back_in_time(tmp_path):
    with Installation(tmp_path) as installation:
        nation = Nation.open(installation, auto_report=True)

        def found(part):
            answer = nation.post("/search", {"mode": "partial", "name": part})
            return answer.is_success and [each["name"] for each in answer.json()["items"]]

        def enter(name):
            eventually(lambda: nation.post("/entries", {"name": name}).status_code == httpx.codes.CREATED)
            eventually(lambda: nation.look_up(name=name).json().get("found"))

        installation.sql("search", f"TRUNCATE {', '.join(_TABLES)} RESTART IDENTITY")
        enter("喪失　二郎")
        assert (found("喪"), found("新")) == (["喪失　二郎"], [])
        eventually(lambda: not installation.sql("reporting", "SELECT FROM outbox"))
        installation.sql("search", f"TRUNCATE {', '.join(_TABLES)} RESTART IDENTITY")
        os.kill(before := installation.postgres_pid, signal.SIGINT)
        eventually(lambda: "restarting a server" in installation.output() and found("二") == [])
        assert installation.postgres_pid != before
        enter("新規　三郎")
        assert (found("喪"), found("新")) == ([], ["新規　三郎"])
