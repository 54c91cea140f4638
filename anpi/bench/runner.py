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
from anpi.bench.alternation import ROUNDS, by_turns
from anpi.bench.builds import Build
from anpi.bench.comparison import Figures
from anpi.bench.population import people
from anpi.bench.servers import Product, baseline_server
from anpi.bench.stage import Stage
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


async def _open(stage: Stage) -> None:
    stage.product.start()
    await stage.open()
    connection = await asyncpg.connect(stage.product.database_url)
    await connection.execute(baseline.TABLE)
    await connection.close()


async def _settle(stage: Stage) -> None:
    """Both sides are measured on tables that autovacuum has no more to do to."""
    await stage.sql("VACUUM (ANALYZE)")
    await stage.sql("CHECKPOINT")


async def _upload_first(stage: Stage, file: Path, size: Size, tell: Tell) -> None:
    tell(f"Uploading {size.first_file:,} rows to {stage.name}.")
    first = await writes.upload(stage, file, "first", size.first_file)
    tell(f"  {first.stored:,.0f} a second were stored, and {first.searchable:,.0f} searchable.")
    stage.figures["import"] |= {"product": first.stored, "baseline": first.copied, "rows": size.first_file}
    stage.figures["pipeline"] |= {
        "product": first.searchable,
        "baseline": first.copied,
        "with_suspects": first.compared,
    }
    await _settle(stage)


async def _grow(stage: Stage, file: Path, size: Size, tell: Tell) -> None:
    small = growth.copy_of(stage, stage.product.home / "small") if size.turns else None
    tell(f"Uploading {size.second_file:,} more to {stage.name}, with another municipality entering beside them.")
    uploading = asyncio.create_task(writes.upload(stage, file, "second", size.second_file))
    held_up = await writes.beside(stage, uploading, size.seconds / 4)
    second = await uploading
    tell(f"  {second.stored:,.0f} a second were stored, and {second.searchable:,.0f} searchable.")
    by_schema = await disk.bytes_a_person(stage)
    pipeline = stage.figures["pipeline"]
    pipeline |= {
        "with_suspects_second_file": second.compared,
        "seconds_beside_it": held_up,
        "bytes_a_person": sum(by_schema.values()),
        "bytes_a_person_by_schema": by_schema,
    }
    await _settle(stage)
    if small:
        tell(f"Comparing {small.known.people:,} people with {stage.known.people:,}, by turns.")
        pipeline["growth"] = costs = await growth.compare(small, stage, file, size.turns, size.rows_a_turn)
        pipeline["record_growth"] = costs["large"]["record_ms"] / costs["small"]["record_ms"]
        await _settle(stage)


async def _reads(stages: list[Stage], seconds: float, tell: Tell, key_ending: str = "") -> None:
    for measure in reads.MEASURES:
        tell(f"Measuring {measure} among {stages[0].known.people:,} people.")
        # First, while no query has been asked.
        unseen_rates = await reads.rates_not_seen_before(stages, measure, seconds)
        bare_rates = [await reads.rate_of_baseline(stage, measure, seconds) for stage in stages]
        rates = await reads.rates(stages, measure, seconds)
        for stage, rate, bare, unseen in zip(stages, rates, bare_rates, unseen_rates, strict=True):
            found = {"product": rate, "baseline": bare, "not_seen_before": unseen}
            stage.figures[measure] |= {key + key_ending: figure for key, figure in found.items()}
            stage.figures[measure]["people"] = stage.known.people
            tell(f"  {stage.name}: {rate:,.0f} a second ({unseen:,.0f} if not seen before), against {bare:,.0f}.")


async def _drop_index(stage: Stage, url: str, index: str) -> None:
    from services.search.engines.opensearch import OpenSearch

    stage.product.stop()
    await (opensearch := OpenSearch(url, index)).delete_all_but("")
    await opensearch.close()


async def _reads_on_opensearch(stages: list[Stage], url: str, seconds: float, tell: Tell) -> None:
    async with AsyncExitStack() as stack:
        for stage in stages:
            index = f"anpi_bench_{uuid4().hex[:8]}"
            stack.push_async_callback(_drop_index, stage, url, index)
            stage.product.stop()
            stage.product.start(ANPI_OPENSEARCH_URL=url, ANPI_OPENSEARCH_INDEX=index)
            await stage.wait_for(partial(stage.gauge, "anpi_search_index_lag_changes"), "changes are not in OpenSearch")
        await _reads(stages, seconds, tell, "_with_opensearch")
        for stage in stages:
            if not await stage.metric('anpi_search_seconds_count{engine="opensearch"}'):
                raise Failure("OpenSearch answered no search, so these would be PostgreSQL's figures.")


async def _enter(stage: Stage, size: Size, tell: Tell) -> None:
    tell(f"Entering into {stage.name} from {writes.TERMINALS} terminals.")
    with baseline_server(stage.product.database_url) as port:
        entry = await writes.entry(stage, port, size.sessions, size.seconds)
    stage.figures["entry"] |= entry | {"ratio_to_baseline": entry["product"] / entry["baseline"]}


async def _measure_servers(stages: list[Stage], home: Path, size: Size, tell: Tell) -> None:
    for stage in stages:
        await _open(stage)
    for stage in stages:
        await _upload_first(stage, home / "roster.csv", size, tell)
    for stage in stages:
        await _grow(stage, home / "roster.csv", size, tell)
    await _reads(stages, size.seconds, tell)
    for stage, milliseconds in zip(stages, await by_turns(stages, reads.list_page), strict=True):
        stage.figures["pipeline"]["list_page_ms"] = milliseconds
    if url := os.environ.get("ANPI_OPENSEARCH_URL"):
        tell("Building the OpenSearch index, and searching again.")
        await _reads_on_opensearch(stages, url, size.seconds, tell)
    for stage in stages:
        stage.product.stop()
        stage.figures["entry"]["restart_seconds"] = stage.product.start()
    # After the searches, since from here on the baseline no longer holds the same people.
    for stage in stages:
        await _enter(stage, size, tell)
    for stage in stages:
        p99 = await writes.latency(stage, 2 * size.seconds)
        stage.figures["entry"]["p99_seconds_to_searchable_at_200_a_second"] = p99
    for stage in stages:
        tell(f"Letting a roster into FDMA's area of {stage.name}, with nothing else at work.")
        stage.figures["pipeline"]["ceiling"] = await area_throughput.rows_a_second(
            stage, home / "roster.csv", size.first_file
        )
    for stage in stages:
        tell(f"Killing {stage.name} in the middle of an import.")
        seconds = await crash.seconds_until_ready(stage, home, size.rows_at_the_kill)
        stage.figures["import"]["seconds_to_ready_after_kill"] = seconds
        stage.product.stop()


async def _measure_commands(stages: list[Stage], file: Path, size: Size, tell: Tell) -> None:
    async def check(stage: Stage) -> float:
        return size.first_file / commands.check(stage.product.build, file, size.first_file)

    async def duplicates(rows: int, stage: Stage) -> float:
        with memory.watching() as peak:
            seconds = commands.duplicates(stage.product.build, file, rows)
        figures = stage.figures["import"]
        figures["duplicates_peak_megabytes"] = max(peak.megabytes, figures.get("duplicates_peak_megabytes", 0))
        return seconds

    tell("Checking a file, and finding duplicates in one.")
    writes.write_roster(file, people("check"), size.first_file)
    for stage, rate in zip(stages, await by_turns(stages, check), strict=True):
        stage.figures["import"] |= {"check_rows_a_second": rate, "duplicates_seconds": {}}
    for rows in size.duplicates:
        writes.write_roster(file, people(commands.DUPLICATES_SEED), rows)
        rounds = ROUNDS if rows == min(size.duplicates) else 1
        for stage, seconds in zip(stages, await by_turns(stages, partial(duplicates, rows), rounds), strict=True):
            stage.figures["import"]["duplicates_seconds"][str(rows)] = seconds
    for stage in stages:
        times = [commands.timed(stage.product.build, "--help")[0] for _ in range(ROUNDS)]
        stage.figures["entry"]["help_seconds"] = min(times)


async def run(home: Path, builds: list[Build], size: Size, tell: Tell) -> list[Figures]:
    """The figures of each build."""
    stages = [Stage(Product(build, home / f"build-{number}")) for number, build in enumerate(builds)]
    async with AsyncExitStack() as stack:
        peaks = []
        for stage in stages:
            stack.push_async_callback(stage.close)
            peaks.append(stack.enter_context(memory.watching(stage.product.processes, pause=1)))
        await _measure_servers(stages, home, size, tell)
    for stage, peak in zip(stages, peaks, strict=True):
        stage.figures["pipeline"]["peak_megabytes"] = peak.megabytes
    await _measure_commands(stages, home / "roster.csv", size, tell)
    return [{name: stage.figures[name] | {"unit": unit} for name, unit in _UNITS.items()} for stage in stages]
