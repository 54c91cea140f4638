"""Seeded random faults under a steady load. `make test` makes one of each kind, and `make soak` a thousand."""

import random
import time
from collections import Counter

from tests.cluster import Cluster
from tests.faults import disks, random_faults
from tests.faults.drill import Drill
from tests.faults.load import UNLIMITED, Load
from tests.faults.random_faults import KINDS, STORES
from tests.installation import eventually

_FAULTS_IN_A_RUN = 100


def pytest_generate_tests(metafunc):
    total, first_seed = metafunc.config.getoption("soak"), metafunc.config.getoption("soak_seed")
    counts = [min(_FAULTS_IN_A_RUN, total - done) for done in range(0, total, _FAULTS_IN_A_RUN)] or [0]
    metafunc.parametrize(
        ("seed", "count"), [(first_seed + run, max(count, len(KINDS))) for run, count in enumerate(counts)]
    )


def wait_until_it_serves(drill):
    """So that the next faults find work in hand."""
    since = time.monotonic()
    eventually(
        lambda: drill.load.wrong or all(any(drill.load.served(kind, since)) for kind in ("entry", "lookup")), 180
    )
    assert not drill.load.wrong, drill.load.wrong[:5]


def test_random_faults_lose_double_and_reveal_nothing(tmp_path, seed, count):
    with (
        disks.own_disks([tmp_path / "data" / name for name in STORES]) as has_disks,
        Cluster(tmp_path, failover=True, settings=UNLIMITED) as cluster,
        Load(cluster) as load,
    ):
        drill, began = Drill(cluster, load), time.monotonic()
        kinds = [kind for kind in KINDS if has_disks or kind != "full disk"]
        rounds = random_faults.plan(random.Random(seed), count, kinds)
        for round in rounds:
            print(f"{time.strftime('%X')} {round.seconds} s:", "; ".join(map(" ".join, round.faults)), flush=True)
            random_faults.go_through(drill, round)
            wait_until_it_serves(drill)
        eventually(lambda: drill.is_whole() or time.sleep(1), seconds=180)
        eventually(lambda: len(set(load.gone.values())) == 4 or load.wrong, seconds=120)
        drill.check_in_the_end()
    print(f"Seed {seed}, in {time.monotonic() - began:.0f} s:", Counter(f.kind for each in rounds for f in each.faults))
    print(
        f"Acknowledged: {load.acknowledged}. Gone: {Counter(load.gone.values())}. Missing reports: {len(load.sought)}"
    )
    print(f"Protections that were said not to be in force yet: {len(load.told_not_in_force)}")
    if not has_disks:
        print("No disk was made full. That needs root.")
