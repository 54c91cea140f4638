"""One whole run. With several builds, each step is taken with all of them before the next begins."""

import asyncio
import os
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import asyncpg

from anpi.bench import area_throughput, baseline, commands, crash, disk, growth, memory, reads, writes
from anpi.bench.alternation import ROUNDS, measure_alternately
from anpi.bench.builds import Build
from anpi.bench.comparison import Figures
from anpi.bench.installation import Installation
from anpi.bench.population import people
from anpi.bench.servers import Product, baseline_server
from anpi.failure import Failure

Tell = Callable[[str], None]
_UNITS = {
    "entry": "entries/s",
    "import": "rows/s",
    "pipeline": "rows/s",
    "exact_search": "searches/s",
    "partial_search": "searches/s",
    "lookup": "lookups/s",
}


class Size(NamedTuple):
    first_file: int
    second_file: int
    seconds: float
    sessions: int
    duplicates: tuple[int, ...]
    # Of each of the two rosters that are being imported when it is killed.
    rows_at_the_kill: int
    # For growth: how many turns each size takes, and the rows that it is given in each.
    turns: int = 0
    rows_a_turn: int = 0


QUICK = Size(20_000, 5_000, 4, 20, (30_000,), 5_000)
FULL = Size(100_000, 1_000_000, 15, writes.TERMINALS, (30_000, 300_000), 80_000, 3, 10_000)


async def _open(installation: Installation) -> None:
    installation.product.start()
    await installation.open()
    connection = await asyncpg.connect(installation.product.database_url)
    await connection.execute(baseline.TABLE)
    await connection.close()


async def _settle(installation: Installation) -> None:
    """Both sides are measured on tables that autovacuum has no more to do to."""
    await installation.sql("VACUUM (ANALYZE)")
    await installation.sql("CHECKPOINT")


async def _upload_first(installation: Installation, file: Path, size: Size, tell: Tell) -> None:
    tell(f"Uploading {size.first_file:,} rows to {installation.name}.")
    first = await writes.upload(installation, file, "first", size.first_file)
    tell(f"  {first.stored:,.0f} a second were stored, and {first.searchable:,.0f} searchable.")
    installation.figures["import"] |= {"product": first.stored, "baseline": first.copied, "rows": size.first_file}
    installation.figures["pipeline"] |= {
        "product": first.searchable,
        "baseline": first.copied,
        "with_suspects": first.compared,
    }
    await _settle(installation)


async def _grow(installation: Installation, file: Path, size: Size, tell: Tell) -> None:
    small = growth.copy_of(installation, installation.product.home / "small") if size.turns else None
    tell(f"Uploading {size.second_file:,} more to {installation.name}, with another municipality entering beside them.")
    uploading = asyncio.create_task(writes.upload(installation, file, "second", size.second_file))
    held_up = await writes.latency_during(installation, uploading, size.seconds / 4)
    second = await uploading
    tell(f"  {second.stored:,.0f} a second were stored, and {second.searchable:,.0f} searchable.")
    by_schema = await disk.bytes_a_person(installation)
    pipeline = installation.figures["pipeline"]
    pipeline |= {
        "with_suspects_second_file": second.compared,
        "seconds_beside_it": held_up,
        "bytes_a_person": sum(by_schema.values()),
        "bytes_a_person_by_schema": by_schema,
    }
    await _settle(installation)
    if small:
        tell(f"Comparing {small.known.people:,} people with {installation.known.people:,}, by turns.")
        pipeline["growth"] = costs = await growth.compare(small, installation, file, size.turns, size.rows_a_turn)
        pipeline["record_growth"] = costs["large"]["record_ms"] / costs["small"]["record_ms"]
        await _settle(installation)


async def _reads(installations: list[Installation], seconds: float, tell: Tell, key_ending: str = "") -> None:
    for measure in reads.MEASURES:
        tell(f"Measuring {measure} among {installations[0].known.people:,} people.")
        # First, while no query has been asked.
        unseen_rates = await reads.rates_not_seen_before(installations, measure, seconds)
        bare_rates = [await reads.rate_of_baseline(installation, measure, seconds) for installation in installations]
        rates = await reads.rates(installations, measure, seconds)
        for installation, rate, bare, unseen in zip(installations, rates, bare_rates, unseen_rates, strict=True):
            found = {"product": rate, "baseline": bare, "not_seen_before": unseen}
            installation.figures[measure] |= {key + key_ending: figure for key, figure in found.items()}
            installation.figures[measure]["people"] = installation.known.people
            tell(
                f"  {installation.name}: {rate:,.0f} a second ({unseen:,.0f} if not seen before), against {bare:,.0f}."
            )


async def _drop_index(installation: Installation, url: str, index: str) -> None:
    from services.search.engines.opensearch import OpenSearch

    installation.product.stop()
    opensearch = OpenSearch(url, index)
    await opensearch.delete_all_but("")
    await opensearch.close()


async def _reads_on_opensearch(installations: list[Installation], url: str, seconds: float, tell: Tell) -> None:
    async with AsyncExitStack() as stack:
        for installation in installations:
            index = f"anpi_bench_{uuid4().hex[:8]}"
            stack.push_async_callback(_drop_index, installation, url, index)
            installation.product.stop()
            installation.product.start(ANPI_OPENSEARCH_URL=url, ANPI_OPENSEARCH_INDEX=index)
            await installation.wait_for(
                partial(installation.gauge, "anpi_search_index_lag_changes"), "changes are not in OpenSearch"
            )
        await _reads(installations, seconds, tell, "_with_opensearch")
        for installation in installations:
            if not await installation.metric('anpi_search_seconds_count{engine="opensearch"}'):
                raise Failure("OpenSearch answered no search, so these would be PostgreSQL's figures.")


async def _enter(installation: Installation, size: Size, tell: Tell) -> None:
    tell(f"Entering into {installation.name} from {writes.TERMINALS} terminals.")
    with baseline_server(installation.product.database_url) as port:
        entry = await writes.entry(installation, port, size.sessions, size.seconds)
    installation.figures["entry"] |= entry | {"ratio_to_baseline": entry["product"] / entry["baseline"]}


async def _measure_servers(installations: list[Installation], home: Path, size: Size, tell: Tell) -> None:
    for installation in installations:
        await _open(installation)
    for installation in installations:
        await _upload_first(installation, home / "roster.csv", size, tell)
    for installation in installations:
        await _grow(installation, home / "roster.csv", size, tell)
    await _reads(installations, size.seconds, tell)
    for installation, milliseconds in zip(
        installations, await measure_alternately(installations, reads.list_page), strict=True
    ):
        installation.figures["pipeline"]["list_page_ms"] = milliseconds
    if url := os.environ.get("ANPI_OPENSEARCH_URL"):
        tell("Building the OpenSearch index, and searching again.")
        await _reads_on_opensearch(installations, url, size.seconds, tell)
    for installation in installations:
        installation.product.stop()
        installation.figures["entry"]["restart_seconds"] = installation.product.start()
    # After the searches, since from here on the baseline no longer holds the same people.
    for installation in installations:
        await _enter(installation, size, tell)
    for installation in installations:
        p99 = await writes.latency(installation, 2 * size.seconds)
        installation.figures["entry"]["p99_seconds_to_searchable_at_200_a_second"] = p99
    for installation in installations:
        tell(f"Letting a roster into FDMA's area of {installation.name}, with nothing else at work.")
        installation.figures["pipeline"]["ceiling"] = await area_throughput.rows_a_second(
            installation, home / "roster.csv", size.first_file
        )
    for installation in installations:
        tell(f"Killing {installation.name} in the middle of an import.")
        seconds = await crash.seconds_until_ready(installation, home, size.rows_at_the_kill)
        installation.figures["import"]["seconds_to_ready_after_kill"] = seconds
        installation.product.stop()


async def _measure_commands(installations: list[Installation], file: Path, size: Size, tell: Tell) -> None:
    async def check(installation: Installation) -> float:
        return size.first_file / commands.check(installation.product.build, file, size.first_file)

    async def duplicates(rows: int, installation: Installation) -> float:
        with memory.track_peak() as peak:
            seconds = commands.duplicates(installation.product.build, file, rows)
        figures = installation.figures["import"]
        figures["duplicates_peak_megabytes"] = max(peak.megabytes, figures.get("duplicates_peak_megabytes", 0))
        return seconds

    tell("Checking a file, and finding duplicates in one.")
    writes.write_roster(file, people("check"), size.first_file)
    for installation, rate in zip(installations, await measure_alternately(installations, check), strict=True):
        installation.figures["import"] |= {"check_rows_a_second": rate, "duplicates_seconds": {}}
    for rows in size.duplicates:
        writes.write_roster(file, people(commands.DUPLICATES_SEED), rows)
        rounds = ROUNDS if rows == min(size.duplicates) else 1
        for installation, seconds in zip(
            installations, await measure_alternately(installations, partial(duplicates, rows), rounds), strict=True
        ):
            installation.figures["import"]["duplicates_seconds"][str(rows)] = seconds
    for installation in installations:
        times = [commands.time_command(installation.product.build, "--help")[0] for _ in range(ROUNDS)]
        installation.figures["entry"]["help_seconds"] = min(times)


def _with_units(figures: Figures) -> Figures:
    return {name: figures[name] | {"unit": unit} for name, unit in _UNITS.items()}


async def run(home: Path, builds: list[Build], size: Size, tell: Tell) -> list[Figures]:
    """The figures of each build."""
    installations = [Installation(Product(build, home / f"build-{number}")) for number, build in enumerate(builds)]
    async with AsyncExitStack() as stack:
        peaks = []
        for installation in installations:
            stack.push_async_callback(installation.close)
            peaks.append(stack.enter_context(memory.track_peak(installation.product.processes, pause=1)))
        await _measure_servers(installations, home, size, tell)
    for installation, peak in zip(installations, peaks, strict=True):
        installation.figures["pipeline"]["peak_megabytes"] = peak.megabytes
    await _measure_commands(installations, home / "roster.csv", size, tell)
    return [_with_units(installation.figures) for installation in installations]
