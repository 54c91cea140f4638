"""The command line as a client of the API, and the session that it keeps between commands."""

import json
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO
from urllib.parse import quote

import typer

from anpi.failure import Failure
from anpi.layout import DEFAULT_PORT
from anpi.private_files import write_private
from anpi.terminal import errors, language, say
from shared.runtime.tls_trust import Misconfigured, ssl_context_for
from shared.translations.phrases import _

if TYPE_CHECKING:
    import httpx

IncidentOption = Annotated[
    str | None, typer.Option("--incident", envvar="ANPI_INCIDENT", help="Needed only when there are several.")
]
ServerOption = Annotated[str | None, typer.Option("--server", envvar="ANPI_SERVER", help="The server's URL.")]
DEFAULT_SERVER = f"http://127.0.0.1:{DEFAULT_PORT}"


def session_file() -> Path:
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    return Path(os.environ.get("ANPI_SESSION") or settings / "anpi/session.json")


def saved_session() -> dict[str, Any]:
    try:
        session: dict[str, Any] = json.loads(session_file().read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return session


def save_session(session: dict[str, Any]) -> None:
    session_file().parent.mkdir(parents=True, exist_ok=True)
    write_private(session_file(), json.dumps(session))


def _trust() -> ssl.SSLContext | bool:
    try:
        return ssl_context_for("ANPI_CA_FILE", ca) if (ca := os.environ.get("ANPI_CA_FILE")) else True
    except Misconfigured as error:
        raise Failure(str(error)) from None


def _is_about_the_certificate(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, ssl.SSLCertVerificationError)
        or _is_about_the_certificate(error.__cause__ or error.__context__)
    )


class Client:
    def __init__(self, server: str, token: str | None = None) -> None:
        self.server = server.rstrip("/")
        self._headers = {"Accept-Language": language()} | ({"Authorization": f"Bearer {token}"} if token else {})

    @classmethod
    def signed_in(cls) -> "Client":
        session = saved_session()
        if "token" not in session:
            raise Failure(say(_("You are not signed in. Run `anpi login`.")))
        return cls(session["server"], session["token"])

    def call(self, method: str, path: str, patience: float = 120, **request: Any) -> Any:
        with self._answer(method, path, patience, **request) as response:
            return json.loads(response.read())

    def download(self, method: str, path: str, file: BinaryIO, **request: Any) -> None:
        with self._answer(method, path, 3600, **request) as response:
            file.writelines(response.iter_bytes())

    @contextmanager
    def _answer(self, method: str, path: str, patience: float, **request: Any) -> Iterator["httpx.Response"]:
        import httpx

        url = f"{self.server}/api/v1{path}"
        try:
            # Names must not go through a proxy on their way to this same machine.
            local = httpx.URL(url).host in ("127.0.0.1", "localhost", "::1")
            timeout = httpx.Timeout(patience, connect=10)
            with httpx.stream(
                method, url, headers=self._headers, timeout=timeout, trust_env=not local, verify=_trust(), **request
            ) as response:
                if response.is_error:
                    problem = json.loads(response.read())
                    faults = [f"{error['field']}: {error['message']}" for error in problem.get("errors", ())]
                    raise Failure("\n".join(faults) or problem.get("detail", response.reason_phrase))
                yield response
        except UnicodeEncodeError:
            raise Failure(say(_("What you typed is not UTF-8. Check the terminal's encoding."))) from None
        except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
            if _is_about_the_certificate(error):
                raise Failure(
                    say(
                        _(
                            "The certificate of {server} is not trusted. Check the URL, and the CA in ANPI_CA_FILE.",
                            server=self.server,
                        )
                    )
                ) from None
            raise Failure(
                say(
                    _(
                        "No answer from {server}. Check the server and the line, and do the same again.",
                        server=self.server,
                    )
                )
            ) from None

    def incident_path(self, chosen: str | None) -> str:
        """The path of the incident meant. A drill is announced."""
        incidents = {incident["id"]: incident for incident in self.call("GET", "/incidents")["items"]}
        incident = incidents.get(chosen or (next(iter(incidents)) if len(incidents) == 1 else ""))
        if incident is None:
            known = ", ".join(incidents) or "-"
            raise Failure(say(_("Choose an incident with --incident: {known}", known=known)))
        if incident["drill"]:
            errors.print(say(_("[Drill] {name}", name=incident["name"])), style="yellow")
        return f"/incidents/{quote(incident['id'], safe='')}"
