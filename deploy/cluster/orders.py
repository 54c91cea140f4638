"""The two files through which commands and the running cluster speak."""

import fcntl
import time
from collections.abc import Callable
from pathlib import Path

import msgspec
from msgspec import Struct

from anpi.failure import Failure
from anpi.private_files import write_private_json

ORDERS = "orders.json"
STATE = "cluster.json"


class Orders(Struct):
    replicas: dict[str, int]
    # Processes that are killed and kept down.
    down: set[str]


class Process(Struct):
    kind: str
    address: str
    pid: int | None


class State(Struct):
    following: Orders
    processes: dict[str, Process]
    # The PostgreSQL node that was last promoted. It may be down.
    primary: str | None = None


def read_orders(data: Path) -> Orders:
    return msgspec.json.decode((data / ORDERS).read_bytes(), type=Orders)


def read_state(data: Path) -> State:
    try:
        with (data / "launcher.lock").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:  # A launcher has it.
        if (data / STATE).exists():
            return msgspec.json.decode((data / STATE).read_bytes(), type=State)
    except OSError:
        pass
    raise Failure(f"No cluster is running in {data}. Wait for `make cluster` to start, or name its folder with --data.")


def process_names_matching(state: State, name: str) -> set[str]:
    """One process, such as intake-1, or all of a kind, such as intake, or PostgreSQL's primary."""
    if name == "primary" and state.primary:
        return {state.primary}
    if found := {each for each, process in state.processes.items() if name in (each, process.kind)}:
        return found
    raise Failure(f"There is no process {name}. There are: {', '.join(state.processes)}.")


def give_orders(data: Path, change: Callable[[Orders, State], None]) -> None:
    """Returns once the cluster has followed them."""
    state = read_state(data)
    with (data / "orders.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        orders = read_orders(data)
        change(orders, state)
        write_private_json(data / ORDERS, orders)
        while read_state(data).following != orders:
            time.sleep(0.05)
