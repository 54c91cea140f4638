"""The two servers of a run: `anpi up`, and the baseline on its PostgreSQL."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from anpi.bench.builds import Build
from anpi.bench.processes import descendants
from anpi.embedded.folder import Folder
from anpi.embedded.postgres import database_url, port_if_ready
from anpi.failure import Failure
from anpi.layout import DEMO_ACCOUNTS, SERVER_ADDRESS


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.send_signal(signal.SIGINT)
    try:
        process.wait(120)
    finally:
        process.kill()


class Product:
    def __init__(self, build: Build, home: Path) -> None:
        home.mkdir()
        self.build, self.home = build, home
        self.data, self._log = home / "data", home / "anpi.log"
        self.port = 0
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, **variables: str) -> float:
        """Returns the seconds until it was ready. The rate limit counts, but all the lookups come from one address."""
        env = self.build.environment | {"ANPI_LOOKUPS_A_MINUTE": "100000000"} | variables
        began = time.monotonic()
        with self._log.open("wb") as log:
            command = self.build.command("up", "--demo", "--data", str(self.data), "--port", "0")
            self._process = subprocess.Popen(command, stdout=log, stderr=log, env=env, start_new_session=True)
        while b"Ctrl-C" not in self._log.read_bytes():
            if self._process.poll() is not None:
                raise Failure(f"anpi did not start:\n{self._log.read_text()[-2000:]}")
            time.sleep(0.02)
        self.port = int(json.loads((self.data / SERVER_ADDRESS).read_text())["url"].rpartition(":")[2])
        return time.monotonic() - began

    def stop(self) -> None:
        if self._process:
            _stop(self._process)
            self._process = None

    def processes(self) -> list[int]:
        """The launcher first, then its workers, PostgreSQL and NATS."""
        process = self._process
        return [process.pid, *descendants(process.pid)] if process else []

    def kill(self) -> None:
        """`kill -9` to all of them. The launcher goes last, since the others take its end as a call to stop cleanly."""
        if self._process:
            self._process.send_signal(signal.SIGSTOP)
            for pid in list(descendants(self._process.pid)):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            self._process.kill()
            self._process.wait()
            self._process = None

    def credentials(self, org: str, role: str) -> dict[str, str]:
        accounts = json.loads((self.data / DEMO_ACCOUNTS).read_text())
        account = next(each for each in accounts if (each["org"], each["role"]) == (org, role))
        return {"user": account["user"], "password": account["password"]}

    @property
    def database_url(self) -> str:
        return database_url(Folder(self.data, -1), "postgres", f"127.0.0.1:{port_if_ready(self.data)}")


@contextmanager
def baseline_server(database: str) -> Iterator[int]:
    """Yields its port. Callers wait in the socket's queue until it is ready."""
    with socket.create_server(("127.0.0.1", 0), backlog=2048) as listener:
        command = [sys.executable, "-P", "-m", "anpi.bench.baseline", str(listener.fileno())]
        env = os.environ | {"ANPI_BASELINE_URL": database}
        process = subprocess.Popen(command, pass_fds=[listener.fileno()], env=env, start_new_session=True)
        try:
            yield listener.getsockname()[1]
        finally:
            process.terminate()
            process.wait(60)
