"""Overload gets a quick 503 with Retry-After."""

import os
import socket
from contextlib import ExitStack

import httpx

from tests.installation import Installation, eventually
from tests.nation import TARO, WAJIMA, Nation, refused


def test_a_full_service_turns_requests_away_until_it_has_room_and_the_others_go_on(tmp_path):
    with Installation(tmp_path, env=os.environ | {"ANPI_REQUESTS_AT_ONCE": "3"}) as installation:
        nation = Nation(installation, "demo")
        unfinished = (
            f"POST /api/v1/incidents/demo/entries HTTP/1.1\r\nHost: anpi\r\nContent-Length: 100\r\n"
            "Expect: 100-continue\r\n"
            f"Authorization: Bearer {installation.token(WAJIMA, 'input')}\r\n\r\n"
        )
        with ExitStack() as slow_lines:
            for _ in range(3):
                line = slow_lines.enter_context(
                    socket.create_connection(("127.0.0.1", httpx.URL(installation.url).port))
                )
                line.sendall(unfinished.encode())
                line.settimeout(30)
                assert b"100 Continue" in line.recv(100)  # So it has been let in, and its body is awaited.
            assert nation.call("GET", "/entries").status_code == 503
            turned_away = nation.post("/entries", TARO)
            assert (refused(turned_away, 503)["code"], turned_away.headers["Retry-After"]) == ("overloaded", "2")
            assert nation.is_found("能登みのり")
            assert 'anpi_overloads_total{service="intake"} 2.0' in installation.http.get("/metrics").text
        eventually(lambda: nation.call("GET", "/entries").is_success)
        assert TARO["name"] not in [each["name"] for each in nation.get("/entries")["items"]]
