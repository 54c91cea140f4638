"""Keeps the cluster's processes as the orders say: restarts what dies, and adds, removes or kills on request."""

import signal
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import Folder
from anpi.private_files import write_private_json
from deploy.cluster import servers
from deploy.cluster.orders import STATE, Orders, Process, State, read_orders
from shared.runtime.settings import Settings

_PAUSE_BEFORE_RESTART = 1


class Member(NamedTuple):
    kind: str
    port: int
    child: Child


class Supervisor:
    def __init__(self, folder: Folder, scratch: Path, settings: Mapping[str, Settings]) -> None:
        self.members: dict[str, Member] = {}
        self._folder = folder
        self._scratch = scratch
        self._settings = settings
        self._started_at: dict[str, float] = {}
        self._written: State | None = None

    def add(self, kind: str, port: int, child: Child) -> None:
        self.members[child.name] = Member(kind, port, child)

    def scale(self, replicas: Mapping[str, int]) -> None:
        wanted = {f"{kind}-{number + 1}": kind for kind, count in replicas.items() for number in range(count)}
        present = {name for name, member in self.members.items() if member.kind in replicas}
        if present == wanted.keys():
            return
        for name, kind in wanted.items():
            if name not in present:
                port = free_port()
                self.add(kind, port, servers.service(self._folder, name, kind, self._settings[kind], port))
        ports: dict[str, list[int]] = {kind: [] for kind in replicas}
        for name, kind in wanted.items():
            ports[kind].append(self.members[name].port)
        servers.write_addresses(self._folder, self._scratch, ports)
        self.members["nginx"].child.send_signal(signal.SIGHUP)
        for name in present - wanted.keys():
            time.sleep(0.5)  # nginx lets go of it first.
            self.members.pop(name).child.stop()

    def start_all(self) -> None:
        for member in self.members.values():
            if not member.child.running:
                member.child.start()
        for _, port, child in self.members.values():
            child.wait_until(partial(is_listening, port))

    def follow(self) -> None:
        orders = read_orders(self._folder.path)
        self.scale(orders.replicas)
        for name, (_, _, child) in self.members.items():
            if name in orders.down:
                child.kill()
            elif not child.running and time.monotonic() > self._started_at.get(name, 0) + _PAUSE_BEFORE_RESTART:
                print(f"Starting {name}.", flush=True)
                self._started_at[name] = time.monotonic()
                child.kill()  # Whatever it left behind.
                child.start()
        self._write_state(orders)

    def _write_state(self, orders: Orders) -> None:
        processes = {
            name: Process(kind, f"127.0.0.1:{port}", child.pid) for name, (kind, port, child) in self.members.items()
        }
        if (state := State(orders, processes)) != self._written:
            write_private_json(self._folder.path / STATE, state)
            self._written = state

    def stop(self) -> None:
        (self._folder.path / STATE).unlink(missing_ok=True)
        stores = ("postgres", "nats", "opensearch")
        for last in (False, True):
            with ThreadPoolExecutor(len(self.members) + 1) as threads:
                threads.map(Child.stop, [child for kind, _, child in self.members.values() if (kind in stores) == last])
