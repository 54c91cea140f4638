"""`anpi up`: it starts, keeps strangers out, stops, and loses nothing."""

import asyncio
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path

import asyncpg
import httpx
import pytest

from tests.installation import Installation, eventually
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, TARO, WAJIMA, Nation, ok


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def up(*flags):
    return subprocess.run([sys.executable, "-m", "anpi", "up", *flags], capture_output=True, text=True, timeout=120)


def test_the_demo_has_every_role_ready_and_a_drill_to_search(one_machine):
    roles = ("input", "counter", "organiser", "admin")
    wanted = {(org, role) for org in (WAJIMA, SUZU, ISHIKAWA, CHIYODA, FDMA) for role in roles} | {("jrc", "red_cross")}
    assert {
        (account["org"], account["role"]) for account in one_machine.accounts() if one_machine.sign_in(account)
    } == wanted
    assert ok(one_machine.http.get("/readyz")) == {"ready": True}
    assert Nation(one_machine, "demo").names_found(name="たかはま ゆうさく") == ["髙濱　勇作"]
    assert not any(account["password"] in one_machine.output() for account in one_machine.accounts())


@pytest.mark.full
def test_a_demo_that_was_cut_short_is_finished_and_has_nothing_twice(tmp_path):
    with Installation(tmp_path) as installation:
        installation.stop(signal.SIGINT)
        (installation.data / "demo-accounts.json").unlink()  # It is written last.
        installation.start()
        demo = Nation(installation, "demo")
        paths = ("/missing", "/missing/editions", "/missing/tips", "/references")
        assert [demo.get(path, org=SUZU)["total"] for path in paths] == [6, 1, 1, 1]
        assert eventually(lambda: demo.get("/missing?only=candidates", org=SUZU)["items"])[0]["candidates"]
        figures = demo.get(f"/references/{demo.get('/references', org=SUZU)['items'][0]['id']}", org=SUZU)
        assert [figures[standing] for standing in ("accounted", "possibly", "unaccounted")] == [2, 1, 3]


def test_postgresql_accepts_no_stranger_and_no_service_reads_anothers_tables(one_machine):
    async def connect(**how):
        await asyncpg.connect(host="127.0.0.1", port=one_machine.postgres_port, user="postgres", **how)

    with pytest.raises(asyncpg.InvalidPasswordError):
        asyncio.run(connect(password="postgres"))
    with pytest.raises(asyncpg.InsufficientPrivilegeError):
        one_machine.sql("search", "SELECT * FROM intake.entries")
    assert one_machine.sql("postgres", "SHOW unix_socket_directories")[0][0] == ""


def test_nats_accepts_no_stranger(one_machine):
    with socket.create_connection(("127.0.0.1", one_machine.nats_port)) as stranger, stranger.makefile("rb") as lines:
        lines.readline()
        stranger.sendall(b"CONNECT {}\r\nPING\r\n")
        assert b"Authorization Violation" in lines.readline()


def test_nothing_in_the_data_folder_is_open_to_other_users(one_machine):
    paths = [one_machine.data, *one_machine.data.iterdir()]
    assert [path.name for path in paths if not path.is_symlink() and path.stat().st_mode & 0o077] == []


def test_a_folder_or_a_port_in_use_is_refused_with_the_cure(one_machine, tmp_path):
    same_folder = up("--data", one_machine.data, "--port", "0")
    same_port = up("--data", tmp_path, "--port", one_machine.url.rpartition(":")[2])
    assert (same_folder.returncode, "--data" in same_folder.stderr) == (2, True)
    assert (same_port.returncode, "--port" in same_port.stderr) == (2, True)


def test_a_real_installation_gets_one_administrator_and_no_demo_and_ctrl_c_stops_it_all(tmp_path):
    with Installation(tmp_path, "--host", "127.0.0.1") as real:
        assert real.sign_in(json.loads((real.data / "first-account.json").read_text()))
        ports = [real.postgres_port, real.nats_port, httpx.URL(real.url).port]
        assert all(map(is_open, ports))
    assert (real.process.returncode, any(map(is_open, ports))) == (0, False)
    assert "real installation" in up("--data", real.data, "--port", "0", "--demo").stderr


def test_a_first_administrator_of_no_government_is_refused(tmp_path):
    assert "No government has the code" in up("--data", tmp_path / "data", "--first-admin", "17000").stderr


def children_of(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def test_every_acknowledged_entry_survives_kill_9_and_the_loss_of_jetstream(tmp_path):
    acknowledged, numbers = set(), count()

    def enter_until_it_dies(nation):
        with suppress(httpx.HTTPError, AssertionError, RuntimeError):
            for _ in range(2000):
                batch = [{"name": f"訓練 {next(numbers)}"} for _ in range(5)]
                acknowledged.update(ok(nation.post("/entries", batch, role="input"))["ids"])

    def crash_under_load(nation, everything):
        before = len(acknowledged)
        terminal = threading.Thread(target=enter_until_it_dies, args=[nation])
        terminal.start()
        eventually(lambda: len(acknowledged) > before + 100)
        servers = children_of(installation.process.pid) if everything else []
        installation.process.kill()
        for pid in servers:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        terminal.join()
        installation.stop(signal.SIGKILL)

    def published():
        return {item["id"] for item in nation.search("partial", name="訓練", limit=1000)}

    with Installation(tmp_path) as installation:
        accounts = installation.accounts()
        nation = Nation.open(installation, "crash", auto_report=True)
        crash_under_load(nation, everything=False)
        installation.start()
        crash_under_load(nation, everything=True)
        shutil.rmtree(installation.data / "nats")
        installation.start()
        eventually(lambda: published() >= acknowledged, seconds=60)
        assert installation.accounts() == accounts
        assert len(Nation(installation, "demo").area(SUZU)) == 6

        os.kill(installation.postgres_pid, signal.SIGKILL)
        eventually(lambda: "restarting a server" in installation.output())
        eventually(lambda: nation.post("/entries", TARO, role="input").is_success)
        eventually(lambda: nation.look_up(name=TARO["name"]).json().get("found"), seconds=60)
        assert "太郎" not in installation.output() + (installation.data / "postgres.log").read_text()
