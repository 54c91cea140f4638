"""A server that lives and dies with the launcher."""

import ctypes
import math
import os
import random
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from anpi.embedded.folder import Folder
from anpi.failure import Failure

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None)
_LONGEST_START = 300  # After a crash there is a log to replay.
_ports_given: set[int] = set()


def free_port() -> int:
    """Below those that Linux gives to outgoing connections, so that it is still free when a server restarts."""
    while True:
        port = random.randrange(10_000, 32_000)
        if port not in _ports_given:
            with suppress(OSError), socket.create_server(("127.0.0.1", port)):
                _ports_given.add(port)
                return port


def keep_port(port: int) -> int:
    """For a port that an earlier start chose, so that `free_port` does not give it away."""
    _ports_given.add(port)
    return port


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _stop_with_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGINT)


class Child:
    """Every server here takes SIGINT to mean a quick, clean stop."""

    def __init__(self, name: str, folder: Folder, command: list[str], cwd: Path, **options: Any) -> None:
        self.name = name
        self._folder = folder
        self._log = folder.path / f"{name}.log"
        self._command = command
        self._options = {"cwd": cwd, "env": {"LC_ALL": "C", "TZ": "UTC"}, **options}
        self._process: subprocess.Popen[bytes] | None = None
        self.started_at = -math.inf

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process and self.running else None

    def send_signal(self, number: signal.Signals) -> None:
        if self._process:
            self._process.send_signal(number)

    def start(self, *more_files: int) -> None:
        self.started_at = time.monotonic()
        with self._log.open("ab") as log:
            # In a session of its own, so that Ctrl-C reaches the launcher alone and the services stop first.
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                pass_fds=[self._folder.children_lock, *more_files],
                preexec_fn=_stop_with_the_parent,
                **self._options,
            )

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        while not is_ready():
            self.check_started()
            time.sleep(0.02)

    def check_started(self) -> None:
        """For a server that is not ready yet. It raises if the server has ended, or is taking too long."""
        if not self.running or time.monotonic() > self.started_at + _LONGEST_START:
            raise self._failure()

    def finish(self) -> None:
        if self._process is None or self._process.wait() != 0:
            raise self._failure()

    def stop(self) -> None:
        for number, seconds in ((signal.SIGINT, 30), (signal.SIGQUIT, 10), (signal.SIGKILL, 10)):
            if self._process and self.running:
                self._process.send_signal(number)
                try:
                    self._process.wait(seconds)
                except subprocess.TimeoutExpired:
                    continue

    def kill(self) -> None:
        """kill -9, with the workers that it forked."""
        if self._process:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None

    def _failure(self) -> Failure:
        last = "\n".join(self._log.read_text(errors="replace").splitlines()[-5:])
        return Failure(f"{self.name} did not start. The end of {self._log}:\n{last}")
