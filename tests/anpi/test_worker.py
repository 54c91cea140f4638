"""The workers of `anpi up`, which take the bulk work."""

import os
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

from prometheus_client import Counter

from anpi.bench.population import HEADINGS, people
from anpi.embedded import worker
from services.consolidation.suspects import matcher
from services.reporting import metrics as reporting_metrics
from services.search import metrics as search_metrics
from tests.installation import Installation, eventually
from tests.nation import FDMA, Nation, ok


def is_a_worker(pid):
    try:
        return b"anpi.embedded.worker" in Path(f"/proc/{pid}/cmdline").read_bytes()
    except OSError:
        return False


def workers_of(installation):
    children = " ".join(each.read_text() for each in Path(f"/proc/{installation.process.pid}").glob("task/*/children"))
    return [int(pid) for pid in children.split() if is_a_worker(pid)]


def load(nation, seed, count):
    """Returns how many people it has."""
    rows = [*islice(people(seed), count)]
    assert ok(nation.upload("\n".join([HEADINGS, *(row.as_row() for row in rows)])))["accepted"] == count
    return sum(row.again != "same" for row in rows)


def pile_up(installation, nation, seed):
    """Consolidation can store nothing until the whole roster waits for it."""
    with installation.uncommitted("consolidation", "LOCK TABLE facts"):
        return load(nation, seed, 2500)


def published(installation, nation):
    return installation.sql("search", "SELECT count(*) FROM people WHERE incident = $1", nation.id)[0][0]


def changes_reported(installation):
    return sum(map(float, re.findall(r"\nanpi_reported_changes_total\S* (.*)", installation.http.get("/metrics").text)))


def test_they_start_for_a_roster_are_counted_and_lose_nothing_when_one_is_killed(tmp_path):
    with Installation(tmp_path) as installation, ThreadPoolExecutor() as pool:
        nation = Nation.open(installation, auto_report=True)
        assert workers_of(installation) == []
        before = changes_reported(installation)
        expected = pile_up(installation, nation, "first")
        eventually(lambda: published(installation, nation) == expected, 90)
        eventually(lambda: changes_reported(installation) - before == 3 * 2500)
        first, other = workers_of(installation)

        loading = pool.submit(load, nation, "second", 2000)
        eventually(lambda: published(installation, nation) > expected, 90)
        os.kill(first, signal.SIGKILL)
        may_start_again = time.monotonic() + worker.PAUSE_AFTER_AN_END + 2
        expected += loading.result()
        eventually(lambda: published(installation, nation) == expected, 90)
        # The shared area can be ahead of FDMA's own, whose events may have been with the worker that was killed.
        eventually(lambda: nation.get("/area", org=FDMA)["total"] == expected, 90)
        assert "the worker process ended" in installation.output()
        assert is_a_worker(other)

        eventually(lambda: time.monotonic() > may_start_again)
        expected += pile_up(installation, nation, "third")
        eventually(lambda: len(workers_of(installation)) == 2)
        later = workers_of(installation)
        installation.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_a_worker, later)))
        installation.start()
        eventually(lambda: published(installation, nation) == expected, 90)


def test_every_counter_of_its_services_is_handed_to_the_first_process():
    found = [each for module in (matcher, reporting_metrics, search_metrics) for each in vars(module).values()]
    counters = {each for each in found if isinstance(each, Counter)}
    assert counters - {*worker.COUNTERS} == {search_metrics.lookups_refused}  # Only a request counts it.
