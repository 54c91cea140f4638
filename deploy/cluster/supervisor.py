"""Keeps the cluster's processes as the orders say: restarts what dies, and adds, removes or kills on request."""

import signal
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from anpi.embedded import standbys
from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import Folder
from anpi.private_files import write_private_json
from anpi.settings_files import read_settings
from deploy.cluster import servers
from deploy.cluster.orders import STATE, Orders, Process, State, read_orders

_PAUSE_BEFORE_RESTART = 1
# After the services, nginx and Prometheus.
_TURN_TO_STOP = {"nats": 1, "opensearch": 1, "postgres": 1, "primary": 2, "etcd": 3}


class Member(NamedTuple):
    kind: str
    port: int
    child: Child


class Supervisor:
    def __init__(self, folder: Folder, scratch: Path) -> None:
        self.members: dict[str, Member] = {}
        self._folder = folder
        self._scratch = scratch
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
                settings = read_settings(self._folder.path, kind)
                self.add(kind, port, servers.service(self._folder, name, kind, settings, port))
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
            elif not child.running and time.monotonic() > child.started_at + _PAUSE_BEFORE_RESTART:
                print(f"Starting {name}.", flush=True)
                child.kill()  # Whatever it left behind.
                child.start()
        self._write_state(orders)

    def _write_state(self, orders: Orders) -> None:
        processes = {
            name: Process(kind, f"127.0.0.1:{port}", child.pid) for name, (kind, port, child) in self.members.items()
        }
        primary = standbys.primary_node(self._folder.path)
        if (state := State(orders, processes, primary)) != self._written:
            if primary:
                standbys.link_to(self._folder.path, primary)
            write_private_json(self._folder.path / STATE, state)
            self._written = state

    def stop(self) -> None:
        (self._folder.path / STATE).unlink(missing_ok=True)
        primary = standbys.primary_node(self._folder.path)
        turns: dict[int, list[Child]] = defaultdict(list)
        for name, (kind, _, child) in self.members.items():
            # The primary stops after its standbys, so that neither is promoted.
            turns[_TURN_TO_STOP.get("primary" if name == primary else kind, 0)].append(child)
        for _, children in sorted(turns.items()):
            with ThreadPoolExecutor(len(children)) as threads:
                threads.map(lambda child: child.stop(), children)
