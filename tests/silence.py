"""Ways for a server or a link to go silent without closing anything."""

import os
import signal
import socket
import threading
from contextlib import contextmanager, suppress
from pathlib import Path


def children_of(pid):
    return [
        int(child) for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
    ]


def child_running(pid, program):
    return next(child for child in children_of(pid) if program in Path(f"/proc/{child}/cmdline").read_text())


@contextmanager
def frozen(*pids, with_children=False):
    stopped = []
    try:
        for pid in pids:
            with suppress(ProcessLookupError, FileNotFoundError):  # A server's workers come and go.
                os.kill(pid, signal.SIGSTOP)
                stopped.append(pid)
                for child in children_of(pid) if with_children else ():
                    os.kill(child, signal.SIGSTOP)
                    stopped.append(child)
        yield
    finally:
        for pid in stopped:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)


class Link:
    """Relays a loopback port. After `go_silent`, the connections that it has carry nothing more, and new ones work."""

    def __init__(self, port):
        self._to = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.port = self._listener.getsockname()[1]
        self._sockets, self._silent = [], set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = (self._listener.accept()[0], socket.create_connection(self._to))
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._relay, args=pair, daemon=True).start()

    def _relay(self, source, target):
        with suppress(OSError):
            while (data := source.recv(65536)) and source not in self._silent:
                target.sendall(data)
            if source not in self._silent:
                target.shutdown(socket.SHUT_WR)

    def go_silent(self):
        self._silent.update(self._sockets)

    def close(self):
        for each in (self._listener, *self._sockets):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()
