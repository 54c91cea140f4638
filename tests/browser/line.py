"""The line between a terminal and the server: a relay on loopback that can be cut."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Line:
    """While `deaf`, an entry reaches the server, but the answer to it is lost."""

    def __init__(self, server):
        self._server = ("127.0.0.1", urlsplit(server).port)
        self._listening = socket.create_server(("127.0.0.1", 0))
        self._open = []
        self.url = f"http://127.0.0.1:{self._listening.getsockname()[1]}"
        self.up, self.deaf, self.answers_lost = True, False, 0
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.up = False
        while self._open:
            _hang_up(self._open.pop())

    def close(self):
        _hang_up(self._listening)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                terminal = self._listening.accept()[0]
                if not self.up:
                    _hang_up(terminal)
                    continue
                server = socket.create_connection(self._server)
                self._open += [terminal, server]
                for ends in ((terminal, server), (server, terminal)):
                    threading.Thread(target=self._relay, args=ends, daemon=True).start()

    def _relay(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.deaf and b'{"stored"' in data:
                    self.answers_lost += 1
                    break
                target.sendall(data)
        _hang_up(source)
        _hang_up(target)


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
