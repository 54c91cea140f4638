"""The benchmark runs, and notices a wrong answer. Its figures are not judged here."""

import asyncio
import json
import shutil
import subprocess
import sys
from itertools import islice

import pytest

from anpi.bench import builds, commands, memory, runner
from anpi.bench.alternation import measure_alternately
from anpi.bench.comparison import compare
from anpi.bench.load import Call, drive, post
from anpi.bench.population import people
from anpi.bench.writes import write_roster
from anpi.duplicate_pairs import pairs_in
from anpi.failure import Failure
from shared.rosters.clarifications import Clarifications


@pytest.mark.full
def test_every_measure_has_a_product_a_baseline_and_a_unit(tmp_path):
    size = runner.Size(300, 100, 0.2, 2, (200,), 2000, 1, 50)
    [figures] = asyncio.run(runner.run(tmp_path, [builds.this_build()], size, lambda _: None))
    assert [*figures] == ["entry", "import", "pipeline", "exact_search", "partial_search", "lookup"]
    assert all(
        each["product"] > 0 and each["baseline"] > 0 and each["unit"].endswith("/s") for each in figures.values()
    )
    assert figures["pipeline"]["ceiling"]["fdma_area"] >= figures["pipeline"]["ceiling"]["shared_area"] > 0
    growth = figures["pipeline"]["growth"]
    assert growth["small"]["people"] <= 300 < growth["large"]["people"]
    assert all(growth[size][f"{what}_ms"] > 0 for size in growth for what in ("record", "exact_search", "list_page"))
    compared = {row.measure: row.ratio for row in compare(figures, figures)}
    assert {"anpi check", "Lookup, not seen before", "Growth of a record's cost"} <= compared.keys()
    assert set(compared.values()) == {1}


def test_a_comparison_says_how_many_times_better_and_whether_each_must_holds():
    def figures(stored, disk, peak, ready):
        return {
            "import": {"product": stored, "duplicates_seconds": {"30000": peak}, "seconds_to_ready_after_kill": ready},
            "pipeline": {"bytes_a_person": disk, "peak_megabytes": peak},
        }

    rows = compare(figures(5000, 4000, 500, None), figures(1000, 12_000, 1000, 31))
    assert {row.measure: (row.ratio, row.holds) for row in rows} == {
        "Upload until stored": (5, True),
        "Disk for each person": (3, False),
        "Largest process": (2, False),
        "anpi duplicates, 30,000 rows": (2, None),
    }


def test_builds_take_turns_and_each_gets_its_own_median():
    order, results = [], {"new": [3, 1, 9], "old": [20, 90, 10]}

    async def measure(side):
        order.append(side)
        return results[side].pop()

    assert asyncio.run(measure_alternately(["new", "old"], measure)) == [3, 20]
    assert order == ["new", "old", "old", "new", "new", "old"]


@pytest.mark.skipif(not shutil.which("git"), reason="It needs git")
def test_against_needs_a_checkout_of_anpi_and_a_commit_in_it(tmp_path):
    with pytest.raises(Failure, match="needs a git checkout"):
        builds.find_checkout([tmp_path])
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    with pytest.raises(Failure, match="needs a git checkout"):
        builds.find_checkout([tmp_path])
    (tmp_path / "anpi").mkdir()
    (tmp_path / "anpi/__main__.py").touch()
    assert builds.find_checkout([tmp_path / "anpi"]) == tmp_path
    with pytest.raises(Failure, match="has no commit f4235b2"):
        builds.find_commit(tmp_path, "f4235b2")


def test_the_memory_of_a_childs_child_is_seen():
    inner = "import time; held = b'x' * 150_000_000; time.sleep(1)"
    with memory.track_peak() as peak:
        outer = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {inner!r}])"
        subprocess.run([sys.executable, "-c", outer], check=True)
    assert peak.megabytes > 150


def test_a_wrong_answer_stops_it(one_machine):
    request = post("/api/v1/public/incidents/demo/lookup", {"name": "居無　人"})
    with pytest.raises(Failure, match="A wrong answer"):
        asyncio.run(drive(int(one_machine.url.rpartition(":")[2]), 1, iter([Call(request, lambda a: a["found"])]), 5))


def test_a_seed_always_gives_the_same_people():
    assert [*islice(people("a"), 50)] == [*islice(people("a"), 50)] != [*islice(people("b"), 50)]


def test_duplicates_finds_the_same_in_several_processes_as_in_one(tmp_path, monkeypatch):
    write_roster(file := tmp_path / "roster.csv", people("shared"), 2500)
    lines = file.read_text().splitlines()
    lines[700] = lines[700].replace(",男,", ",謎,").replace(",女,", ",謎,")
    file.write_text("\n".join(lines))
    monkeypatch.setattr("shared.forks.how_many", lambda: 1)
    unread = []
    alone = [(pair.a.row, pair.b.row) for pair in pairs_in([str(file)], {}, Clarifications(), unread.append)]
    _, printed = commands.time_command(builds.this_build(), "duplicates", str(file), "--json")
    shared = [json.loads(line) for line in printed.splitlines()]
    assert [(pair["a"]["row"], pair["b"]["row"]) for pair in shared] == alone
    assert (len(alone) > 100, [each.row.row for each in unread]) == (True, [701])
