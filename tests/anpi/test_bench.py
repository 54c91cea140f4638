"""The benchmark runs, and notices a wrong answer. Its figures are not judged here."""

import asyncio
import csv
import json
import shutil
import subprocess
import sys
from itertools import islice

import pytest

from anpi.bench import builds, commands, memory, names, runner
from anpi.bench.alternation import measure_alternately
from anpi.bench.comparison import compare
from anpi.bench.load import Call, drive, post
from anpi.bench.missing.candidates import record_accuracy
from anpi.bench.missing.population import Prefecture
from anpi.bench.missing.register import write_register
from anpi.bench.missing.reports import KINDS, reports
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


@pytest.fixture(scope="module")
def prefecture():
    return Prefecture(entries=4000, city_residents=2000)


def test_a_seed_always_gives_the_same_missing_reports(prefecture):
    assert reports(prefecture, 40, "a") == reports(Prefecture(4000, 2000), 40, "a") != reports(prefecture, 40, "b")


def test_the_names_of_the_missing_owe_nothing_to_the_matchers_dictionary(monkeypatch):
    monkeypatch.delattr(names, "_dictionary")
    assert names.surnames_without_dictionary.__wrapped__().ranked
    assert names.given_names_without_dictionary.__wrapped__("女").ranked


def _differences(said, true):
    return [place for place, (a, b) in enumerate(zip(said, true, strict=True)) if a != b]


def test_each_kind_of_missing_report_is_what_it_says(prefecture):
    entered = {*prefecture.entered_in_city(), *prefecture.entered_outside()}
    made = reports(prefecture, 400)
    assert {report.kind for report in made if report.is_there} == KINDS.keys()
    assert (sum(report.is_there for report in made), len({report.resident for report in made})) == (300, 400)
    assert {report.body["age"] - report.resident.age for report in made} == {*range(-3, 4)}
    assert 0 < sum("district" not in report.body for report in made) < 40
    for kind, resident, is_there, body in made:
        assert (resident in entered) == is_there
        [field] = body.keys() & {"name", "kana"}
        assert (field == "name") == (kind.startswith("kanji") or kind == "wrong_kanji")
        said, true = body[field], getattr(resident, field)
        if kind in ("wrong_kanji", "wrong_kana"):
            assert len(_differences(said, true)) == 1
        elif kind == "swapped_kana":
            first, second = _differences(said, true)
            assert (second - first, sorted(said)) == (1, sorted(true))
        elif kind == "missing_kana":
            assert said in {true[:place] + true[place + 1 :] for place in range(len(true))}
        elif kind == "kanji_without_space":
            assert said == true.replace("　", "") != true
        else:
            assert said == true
        if is_there:
            assert (true in resident.as_roster_row().split(",")) != kind.endswith("only_entry")


def test_only_the_right_entry_among_the_first_five_counts_as_found(prefecture):
    def candidates(report, place):
        namesake = {"entry": {"name": report.resident.name, "address": "石川県珠洲市訓練町1番地"}}
        right = {"entry": {"kana": report.resident.kana, "address": report.resident.address}}
        return [{"withheld": True}, *[namesake] * (place - 2), right]

    figures = {}
    answered = [(report, candidates(report, 5 if n < 4 else 6)) for n, report in enumerate(reports(prefecture, 8))]
    record_accuracy(answered, figures.__setitem__)
    assert figures["among_first_five.all"] == {"share": 0.5, "found": 3, "of": 6}
    assert figures["candidates_of_someone_not_there"]["mean"] == 5.5


def test_half_of_the_register_is_entered_and_only_whole_entries_account_for_anyone(prefecture, tmp_path):
    expected = write_register(file := tmp_path / "register.csv", prefecture)
    rows = list(csv.DictReader(file.read_text().splitlines()))
    cells = [resident.as_roster_row().split(",") for resident in prefecture.entered_in_city()]
    entered = {(name, born, address) for name, _, born, _, _, address, *_ in cells}
    equal = [row for row in rows if (row["氏名"], row["生年月日"], "".join([*row.values()][-4:])) in entered]
    assert (len(rows), expected["unaccounted"], expected["accounted"]) == (2000, 1000, len(equal))
    assert 100 < expected["possibly"] < 300
