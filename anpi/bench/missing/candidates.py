"""Whether reports find the right entries, and how soon."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean, median, quantiles
from typing import Any

from anpi.bench import writes
from anpi.bench.delays import Record, summarise_delays, time_entry
from anpi.bench.installation import HERE, ISHIKAWA, SUZU, WAJIMA, Installation
from anpi.bench.missing.population import ROSTER_HEADINGS, Prefecture, Resident
from anpi.bench.missing.reports import KINDS, Report, exact_report
from anpi.bench.missing.waiting import until_compared
from anpi.failure import Failure

_FIRST = 5
_DELAYS = 20


def _write_roster(installation: Installation, file: Path, residents: Iterator[Resident]) -> None:
    with file.open("w", encoding="utf-8") as out:
        out.write(ROSTER_HEADINGS + "\n")
        for resident in residents:
            out.write(resident.as_roster_row() + "\n")
            if resident.entered_with_name and resident.entered_with_birth_date:
                installation.known.add(resident.as_person())


async def load_entries(installation: Installation, prefecture: Prefecture, file: Path, record: Record) -> None:
    """Suzu enters everyone from outside the city, because the drill has no accounts for other municipalities."""
    began = time.monotonic()
    _write_roster(installation, file, prefecture.entered_in_city())
    await writes.store(installation, file, prefecture.entries_in_city, WAJIMA)
    _write_roster(installation, file, prefecture.entered_outside())
    await writes.store(installation, file, prefecture.entries_outside, SUZU)
    await installation.until_searchable()
    await installation.until_compared()
    record("entries", prefecture.entries)
    record("seconds_to_load_entries", time.monotonic() - began)


async def post_report(installation: Installation, body: dict[str, object], org: str = ISHIKAWA) -> str:
    return str((await installation.call("POST", f"{HERE}/missing", org, "organiser", json=body))["id"])


def is_entry_of(resident: Resident, entry: dict[str, Any]) -> bool:
    """Nobody in a household shares a name or a reading."""
    is_named = entry.get("name") == resident.name or entry.get("kana") == resident.kana
    return is_named and entry.get("address") == resident.address


def _has_entry_of(resident: Resident, candidates: list[Any]) -> bool:
    return any(is_entry_of(resident, candidate.get("entry") or {}) for candidate in candidates)


async def _read_candidates(installation: Installation) -> tuple[dict[str, list[Any]], list[float]]:
    """Each report's candidates, and the seconds that each page took."""
    candidates: dict[str, list[Any]] = {}
    seconds = []
    query: dict[str, object] = {"limit": 100}
    while True:
        began = time.monotonic()
        page = await installation.call("GET", f"{HERE}/missing", ISHIKAWA, "organiser", params=query)
        seconds.append(time.monotonic() - began)
        candidates |= {item["id"]: item.get("candidates", []) for item in page["items"]}
        if not page.get("next"):
            return candidates, seconds
        query["after"] = page["next"]


def _groups_of(report: Report) -> Iterator[str]:
    yield "all"
    yield report.kind
    if not KINDS[report.kind].entry_has_field:
        # A dictionary of whole names cannot know most of the composed ones.
        yield "other_script_real_name" if report.resident.has_real_name else "other_script_composed_name"
    if "district" not in report.body:
        yield "no_district"
    if not report.resident.entered_with_birth_date:
        yield "entry_has_only_an_age"


def record_accuracy(answered: list[tuple[Report, list[Any]]], record: Record) -> None:
    found: dict[str, list[bool]] = defaultdict(list)
    for report, candidates in answered:
        if report.is_there:
            for group in _groups_of(report):
                found[group].append(_has_entry_of(report.resident, candidates[:_FIRST]))
    for group, each in sorted(found.items()):
        record(f"among_first_five.{group}", {"share": fmean(each), "found": sum(each), "of": len(each)})
    counts = [len(candidates) for report, candidates in answered if not report.is_there]
    percentile_95 = quantiles(counts, n=20, method="inclusive")[-1]
    record(
        "candidates_of_someone_not_there",
        {"mean": fmean(counts), "median": median(counts), "percentile_95": percentile_95, "of": len(counts)},
    )


async def measure_accuracy(installation: Installation, reports: list[Report], record: Record) -> None:
    began = time.monotonic()
    await until_compared(installation)
    record("further_seconds_until_entries_compared", time.monotonic() - began)
    began = time.monotonic()
    ids = [await post_report(installation, report.body) for report in reports]
    record("seconds_to_post_reports", time.monotonic() - began)
    await until_compared(installation)
    record("seconds_from_first_report_until_compared", time.monotonic() - began)
    candidates, seconds = await _read_candidates(installation)
    record("seconds_for_a_page_of_100", {"median": median(seconds), "worst": max(seconds)})
    if unlisted := set(ids) - candidates.keys():
        raise Failure(f"{len(unlisted):,} of {len(ids):,} reports are not in the list.")
    record_accuracy([(report, candidates[id]) for report, id in zip(reports, ids, strict=True)], record)


async def _is_candidate(installation: Installation, id: str, resident: Resident) -> bool:
    item = await installation.call("GET", f"{HERE}/missing/{id}", ISHIKAWA, "organiser")
    return _has_entry_of(resident, item.get("candidates", []))


async def measure_delay(installation: Installation, prefecture: Prefecture, record: Record) -> None:
    """A municipality enters each person, and the prefecture's organiser watches their report."""
    latecomers = list(islice(prefecture.outside.residents("latecomers"), _DELAYS))
    ids = [await post_report(installation, exact_report(resident)) for resident in latecomers]
    await until_compared(installation)
    delays = []
    for resident, id in zip(latecomers, ids, strict=True):
        is_candidate = partial(_is_candidate, installation, id, resident)
        delays.append(await time_entry(installation, SUZU, resident.as_person().as_entry(), is_candidate))
    record("seconds_until_a_new_entry_is_a_candidate", summarise_delays(delays))
