"""The soak's faults. The seed decides which comes when, where and for how long, but not what it catches in hand."""

import shutil
import time
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import httpx

from anpi.embedded.standbys import ETCD_NODES, NODES, copy_of
from anpi.layout import SERVICES
from deploy.cluster.orders import read_state
from tests.faults import disks, links
from tests.installation import eventually

NATS_NODES = ("nats-1", "nats-2", "nats-3")
STORES = (*NODES, *NATS_NODES)
_PROCESSES = [f"{service}-{number}" for service in SERVICES for number in (1, 2)]
# Those that carry an entry or a refusal are hit more often.
_ON_THE_PATH = [name for name in _PROCESSES if name.startswith(("intake", "consolidation", "reporting", "search"))]
_ANY = [*_PROCESSES, *_ON_THE_PATH, *STORES, *NATS_NODES, *ETCD_NODES]
# For each kind: its share of the faults, and what it may hit.
KINDS = {
    "kill": (24, _ANY),
    "freeze": (24, [*_ANY, "opensearch", "nginx"]),
    "silent link": (24, [*_ANY, "opensearch"]),
    "full disk": (10, STORES),
    "lost stream": (5, ["nats"]),
    "lost index": (8, ["opensearch"]),
    "lost primary": (5, ["killed", "killed with its disk", "frozen"]),
}
# Some outlast the timeouts after which a silent peer is given up.
_SECONDS = [0.3, 0.5, 1, 1, 2, 2, 3, 4, 6, 12]


class Fault(NamedTuple):
    kind: str
    target: str


class Round(NamedTuple):
    """Faults that overlap."""

    faults: list[Fault]
    seconds: float


def plan(dice, count, kinds):
    """Every kind comes at least once."""
    chosen = [*kinds, *dice.choices(kinds, [KINDS[kind][0] for kind in kinds], k=count - len(kinds))]
    dice.shuffle(chosen)
    rounds = []
    while chosen:
        faults = []
        for _ in range(dice.choice([1, 2, 3, 4])):
            if chosen:
                fault = Fault(chosen[-1], dice.choice(KINDS[chosen[-1]][1]))
                if not any(_clash(fault, other) for other in faults):
                    faults.append(fault)
                    chosen.pop()
        # A primary is lost first, while it still has the standby without which nothing is promised.
        rounds.append(Round(sorted(faults, key=lambda fault: fault.kind != "lost primary"), dice.choice(_SECONDS)))
    return rounds


def _part(fault):
    return "postgres" if fault.kind == "lost primary" else fault.target


def _clash(one, other):
    """One would undo the other, or find nothing left to break."""
    return _part(one).startswith(_part(other)) or _part(other).startswith(_part(one))


@contextmanager
def _killed(drill, *names):
    drill.cluster.keep_down(*names)
    try:
        yield
    finally:
        drill.cluster.let_start(*names)


def _running_pids(drill, name):
    return eventually(lambda: drill.process(name).pid and drill.pids(name))


def _kill(drill, name):
    _running_pids(drill, name)
    return _killed(drill, name)


def _freeze(drill, name):
    _running_pids(drill, name)
    return drill.freeze(name)


def _silence(drill, name):
    everyone = {pid for each in read_state(drill.cluster.data).processes for pid in drill.pids(each)}
    return links.silenced(set(_running_pids(drill, name)), everyone)


@contextmanager
def _fill_the_disk(drill, name):
    with disks.full(drill.cluster.data / name):
        yield
    if name in NATS_NODES:  # It has turned JetStream off, and the operator restarts it.
        with _killed(drill, name):
            pass


@contextmanager
def _lose_the_stream(drill, _):
    with _killed(drill, *NATS_NODES):
        for node in NATS_NODES:
            shutil.rmtree(drill.cluster.data / node / "jetstream", ignore_errors=True)
        yield


@contextmanager
def _lose_the_index(drill, _):
    def delete():
        with suppress(httpx.HTTPError):
            return [
                drill.cluster.opensearch("DELETE", f"/{name}") for name in drill.cluster.opensearch("GET", "/anpi-*")
            ]
        return []

    eventually(lambda: delete() or time.sleep(0.2), seconds=120)
    yield


@contextmanager
def _lose_the_primary(drill, how):
    eventually(lambda: drill.is_ready_to_fail_over() or time.sleep(0.3), seconds=180)
    primary = drill.primary()
    with ExitStack() as stack:
        stack.enter_context(drill.freeze(primary) if how == "frozen" else _killed(drill, primary))
        if how == "killed with its disk":
            shutil.rmtree(copy_of(drill.cluster.data, primary))
        yield
        eventually(lambda: drill.primary() != primary, seconds=180)


_WAYS = {
    "kill": _kill,
    "freeze": _freeze,
    "silent link": _silence,
    "full disk": _fill_the_disk,
    "lost stream": _lose_the_stream,
    "lost index": _lose_the_index,
    "lost primary": _lose_the_primary,
}


def go_through(drill, round):
    with ExitStack() as stack:
        for fault in round.faults:
            stack.enter_context(_WAYS[fault.kind](drill, fault.target))
        time.sleep(round.seconds)
