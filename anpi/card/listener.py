"""`POST /read` on the loopback address, which the entry form calls. It logs no request."""

import json
import re
import sys
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Lock
from typing import Any

from anpi.card.items import Items
from anpi.card.number import Number, read_number
from anpi.terminal import errors, say
from shared.problems import Problem, forbidden, not_found, unavailable
from shared.translations.languages import preferred_language
from shared.translations.phrases import _

_HOST = "127.0.0.1"
_BODY_LIMIT = 512
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "POST",
    "Access-Control-Allow-Headers": "Content-Type, Accept-Language",
    "Access-Control-Allow-Private-Network": "true",
}


def _bad_request(status: int) -> Problem:
    return Problem(
        status,
        "bad_request",
        _(
            "Send JSON of the form {example}, in at most {body_limit} bytes.",
            example='{"number": "…"}',
            body_limit=_BODY_LIMIT,
        ),
    )


def _report_fault() -> None:
    # Only its kind: an exception's text may quote a number or a name.
    kind = type(sys.exception()).__name__
    errors.print(say(_("Unexpected error: {kind}", kind=kind)), style="red")


# Not HTTPServer, which looks up its own name and so starts slowly on a closed network.
class Listener(ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, port: int, origins: Collection[str], read: Callable[[Number], Items]) -> None:
        super().__init__((_HOST, port), _Request)
        self.address = f"{_HOST}:{self.server_address[1]}"
        self.origins = origins
        self._read = read
        self._reading = Lock()

    def read_alone(self, number: Number) -> Items:
        # Refused rather than queued, so that a double click does not spend two tries.
        if not self._reading.acquire(blocking=False):
            raise Problem(409, "busy", _("Wait until this reading ends."))
        try:
            return self._read(number)
        finally:
            self._reading.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            _report_fault()


class _Request(BaseHTTPRequestHandler):
    server: Listener
    timeout = 10

    def do_OPTIONS(self) -> None:
        try:
            self._admit()
        except Problem as problem:
            self._refuse(problem)
        else:
            self._answer(200, {}, _PREFLIGHT)

    def do_POST(self) -> None:
        try:
            self._admit()
            items = self.server.read_alone(read_number(self._typed_number()))
        except Problem as problem:
            self._refuse(problem)
        except Exception:
            _report_fault()
            self._refuse(unavailable())
        else:
            self._answer(200, items, {})

    def log_message(self, format: str, *args: Any) -> None:
        """Silent, since a request line may hold a number."""

    def _admitted_origin(self) -> str | None:
        origin = self.headers["Origin"]
        return origin if origin in self.server.origins and self.headers["Host"] == self.server.address else None

    def _admit(self) -> None:
        if not self._admitted_origin():
            raise forbidden(_("This page may not read cards. Check the --server of `anpi card`."))
        if self.path != "/read":
            raise not_found(_("Use POST /read."))

    def _typed_number(self) -> str:
        if self.headers.get_content_type() != "application/json":
            raise _bad_request(415)
        length = self.headers.get("Content-Length", "")
        if not re.fullmatch("[0-9]{1,18}", length):
            raise _bad_request(411)
        if int(length) > _BODY_LIMIT:
            raise _bad_request(413)
        with suppress(ValueError, OSError):
            match json.loads(self.rfile.read(int(length))):
                case {"number": str(number)}:
                    return number
        raise _bad_request(400)

    def _refuse(self, problem: Problem) -> None:
        language = preferred_language(self.headers.get("Accept-Language", ""))
        self._answer(problem.status, {"code": problem.code, "detail": problem.phrase.say(language)}, {})

    def _answer(self, status: int, document: Mapping[str, str], headers: Mapping[str, str]) -> None:
        body = json.dumps(document, ensure_ascii=False).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        if origin := self._admitted_origin():
            self.send_header("Access-Control-Allow-Origin", origin)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
