"""The benchmark runs, and notices a wrong answer. Its figures are not judged here."""

import asyncio
import json
import subprocess
import sys
from itertools import islice

import pytest

from anpi.bench import commands, memory, running
from anpi.bench.load import Call, drive, post
from anpi.bench.population import people
from anpi.bench.writes import write_roster
from anpi.failure import Failure
from anpi.pairing import pairs_in
from services.intake.rosters.clarifications import Clarifications


@pytest.mark.full
def test_every_measure_has_a_product_a_baseline_and_a_unit(tmp_path):
    figures = asyncio.run(running.run(tmp_path, running.Size(300, 100, 0.2, 2, (200,), 1, 50), lambda _: None))
    assert [*figures] == ["entry", "import", "pipeline", "exact_search", "partial_search", "lookup"]
    assert all(
        each["product"] > 0 and each["baseline"] > 0 and each["unit"].endswith("/s") for each in figures.values()
    )
    growth = figures["pipeline"]["growth"]
    assert growth["small"]["people"] <= 300 < growth["large"]["people"]
    assert all(growth[size][f"{what}_ms"] > 0 for size in growth for what in ("record", "exact_search", "list_page"))


def test_the_memory_of_a_childs_child_is_seen():
    inner = "import time; held = b'x' * 150_000_000; time.sleep(1)"
    with memory.watching() as peak:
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
    monkeypatch.setattr("anpi.forks.how_many", lambda: 1)
    unread = []
    alone = [(pair.a.row, pair.b.row) for pair in pairs_in([str(file)], {}, Clarifications(), unread.append)]
    shared = [json.loads(line) for line in commands.timed("duplicates", str(file), "--json")[1].splitlines()]
    assert [(pair["a"]["row"], pair["b"]["row"]) for pair in shared] == alone
    assert (len(alone) > 100, [each.row.row for each in unread]) == (True, [701])
