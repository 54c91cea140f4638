"""`anpi serve`: each service in a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest

from anpi.embedded.folder import open_folder
from anpi.embedded.nats import start_nats
from anpi.embedded.postgres import Postgres
from anpi.layout import SERVICES
from tests.accounts import PASSWORD
from tests.installation import eventually
from tests.nation import INQUIRER, TARO, ok, refused

ANPI = [sys.executable, "-m", "anpi"]


def test_a_missing_setting_is_named():
    result = subprocess.run([*ANPI, "serve", "intake"], env={"ANPI_NATS_URL": "x"}, capture_output=True, text=True)
    assert (result.returncode, result.stderr.strip()) == (2, "Set ANPI_DATABASE_URL, ANPI_TOKEN_SECRET.")


@pytest.fixture
def stack():
    mask = os.umask(0o077)
    with ExitStack() as stack:
        yield stack
    os.umask(mask)


@pytest.mark.full
def test_the_services_work_as_separate_processes_and_a_missing_search_is_never_not_held(tmp_path, stack):
    folder = stack.enter_context(open_folder(tmp_path))
    env = {
        "ANPI_NATS_URL": start_nats(folder, stack)[1],
        "ANPI_DATABASE_URL": Postgres(folder, stack).url("postgres"),
        "ANPI_TOKEN_SECRET": folder.secret_for("tokens"),
        "ANPI_PORT": "0",
    }
    processes, http = {}, {}
    for name in SERVICES:
        log = stack.enter_context((tmp_path / name).with_suffix(".out").open("w"))
        processes[name] = stack.enter_context(subprocess.Popen([*ANPI, "serve", name], env=env, stderr=log))
        stack.callback(processes[name].send_signal, signal.SIGTERM)
    for name in SERVICES:
        url = eventually(lambda: re.search(r'"url": "(.*?)"', (tmp_path / f"{name}.out").read_text()), seconds=120)[1]  # noqa: B023
        http[name] = stack.enter_context(httpx.Client(base_url=f"{url}/api/v1", trust_env=False, timeout=60))

    def use(session):
        for client in http.values():
            client.headers["Authorization"] = f"Bearer {ok(session)['token']}"

    def sign_in(account):
        use(http["registry"].post("/sessions", json={key: account[key] for key in ("user", "password")}))
        use(http["registry"].put("/account/password", json={"password": account["password"], "new_password": PASSWORD}))

    first = subprocess.run([*ANPI, "first-admin"], env=env, capture_output=True, check=True)
    sign_in(json.loads(first.stdout))
    ok(
        http["registry"].post(
            "/incidents", json={"id": "apart", "name": "訓練", "law": "disaster", "auto_report": True}
        )
    )
    sign_in(ok(http["registry"].post("/accounts", json={"user": "counter", "role": "counter"})))
    ok(http["intake"].post("/incidents/apart/entries", json=TARO))

    def inquire():
        return http["inquiry"].post(
            "/incidents/apart/inquiries", json={"inquirer": INQUIRER | {"relation": "relative"}, "subject": TARO}
        )

    eventually(lambda: ok(inquire())["outcome"] == "answered")
    processes["search"].terminate()
    assert processes["search"].wait(30) == 0
    assert refused(inquire(), 503)["code"] == "unavailable"
