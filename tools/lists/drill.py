"""An `anpi up --demo` of its own, and an incident in it with many people in the area of each tier."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import httpx
import msgspec

from anpi.layout import DEMO_ACCOUNTS
from tools.lists.people import Entry, invented

INCIDENT = "lists"
WAJIMA, SUZU, ISHIKAWA, CHIYODA, FDMA = "172049", "172057", "170003", "131016", "fdma"
_COUNTED_BY = ("id", "name", "status", "body", "state", "hidden", "location")
_INQUIRER = {"name": "照会　一郎", "address": "東京都港区", "relation": "relative", "reason": "安否確認"}


class Drill:
    def __init__(self, data: Path) -> None:
        self._url = json.loads((data / "server.json").read_text())["url"]
        self._accounts = {(each["org"], each["role"]): each for each in json.loads((data / DEMO_ACCOUNTS).read_text())}
        self._browsers: dict[tuple[str, str], httpx.Client] = {}

    def browser(self, org: str, role: str) -> httpx.Client:
        if (org, role) not in self._browsers:
            browser = self._browsers[org, role] = httpx.Client(base_url=self._url, timeout=300, trust_env=False)
            browser.post("/sign-in", data={key: self._accounts[org, role][key] for key in ("user", "password")})
            [token] = (value for name, value in browser.cookies.items() if name.startswith("anpi_session_"))
            browser.headers["Authorization"] = f"Bearer {token}"
        return self._browsers[org, role]

    def call(self, method: str, path: str, org: str, body: object = None, role: str = "organiser") -> Any:
        url = f"/api/v1/incidents/{INCIDENT}/{path}" if path else "/api/v1/incidents"
        answer = self.browser(org, role).request(method, url, json=msgspec.to_builtins(body))
        if not answer.is_success:
            raise SystemExit(f"{method} {url}: {answer.text}")
        return answer.json()

    def area(self, org: str) -> list[dict[str, Any]]:
        entries: list[dict[str, Any]] = []
        after = "0"
        while after:
            page = self.call("GET", f"area?limit=1000&after={after}", org)
            for entry in page["items"]:
                entries.append({field: entry[field] for field in _COUNTED_BY if field in entry})
            after = page["next"]
        return entries


@contextmanager
def running(home: Path) -> Iterator[Drill]:
    log = home / "output.log"
    command = [sys.executable, "-m", "anpi", "up", "--demo", "--port", "0", "--data", str(home / "data")]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            while "Ctrl-C" not in log.read_text():
                if process.poll() is not None:
                    raise SystemExit(log.read_text())
                time.sleep(0.2)
            yield Drill(home / "data")
        finally:
            process.send_signal(signal.SIGINT)


def _send(drill: Drill, people: Iterator[Entry], count: int, org: str, *reporting: str) -> None:
    drill.call("POST", "entries", org, list(islice(people, count)), "input")
    for sender in reporting:
        while drill.call("POST", "publications" if sender == FDMA else "reports", sender, {})["more_arriving"]:
            pass


def fill(drill: Drill, tens_of_thousands: int) -> None:
    """A fifth of 輪島市's entries stay unreported, and 珠洲市's last report stays at the prefecture."""
    drill.call("POST", "", FDMA, {"id": INCIDENT, "name": "訓練", "law": "civil_protection", "drill": True}, "admin")
    wajima, suzu = invented("輪島市"), invented("珠洲市")
    for _ in range(4 * tens_of_thousands):
        _send(drill, suzu, 500, SUZU, SUZU)
    for count in [2000] * 4 * tens_of_thousands + [1] * 100:
        _send(drill, wajima, count, WAJIMA, WAJIMA, ISHIKAWA, FDMA)
    for _ in range(tens_of_thousands):
        _send(drill, wajima, 2000, WAJIMA)
    _send(drill, suzu, 100, SUZU, SUZU)
    _send(drill, invented("千代田区"), min(100 * tens_of_thousands, 10_000), CHIYODA)
    for n, person in enumerate(islice(invented("輪島市"), 500)):
        subject = {key: person[key] for key in ("name", "birth_date")} if n % 5 else {"name": f"未着　{n}"}
        inquiry = {"inquirer": _INQUIRER | {"identity_document": "passport"}, "subject": subject}
        if (reply := drill.call("POST", "inquiries", CHIYODA, inquiry, "counter"))["outcome"] == "not_held":
            drill.call("PUT", f"inquiries/{reply['id']}/watch", CHIYODA, role="counter")
    while drill.call("GET", "suspects?limit=1", WAJIMA)["unmatched"]:
        pass
