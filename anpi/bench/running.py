"""One whole run."""

import asyncio
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import asyncpg

from anpi.bench import baseline, commands, growth, memory, reads, writes
from anpi.bench.servers import Product, baseline_server
from anpi.bench.stage import Stage
from anpi.failure import Failure

Figures = dict[str, dict[str, Any]]
_UNITS = {"entry": "entries/s", "import": "rows/s", "pipeline": "rows/s", "lookup": "lookups/s"}
_BYTES = """
    SELECT sum(pg_total_relation_size(pg_class.oid)) FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind = 'r' AND nspname IN ('intake', 'consolidation', 'reporting', 'search') AND relname != 'outbox'
"""


class Size(NamedTuple):
    first_file: int
    second_file: int
    seconds: float
    sessions: int
    duplicates: tuple[int, ...]
    # For growth: how many turns each size takes, and the rows that it is given in each.
    turns: int = 0
    rows_a_turn: int = 0


QUICK = Size(20_000, 5_000, 4, 20, (30_000,))
FULL = Size(100_000, 1_000_000, 15, writes.TERMINALS, (30_000, 300_000), 3, 10_000)


async def _settle(stage: Stage) -> None:
    """Both sides are measured on tables that autovacuum has no more to do to."""
    await stage.sql("VACUUM (ANALYZE)")
    await stage.sql("CHECKPOINT")


async def _grow(stage: Stage, home: Path, size: Size, tell: Callable[[str], None]) -> Figures:
    file = home / "roster.csv"
    tell(f"Uploading {size.first_file:,} rows.")
    first = await writes.upload(stage, file, "first", size.first_file)
    tell(f"  {first.stored:,.0f} a second were stored, and {first.searchable:,.0f} searchable.")
    await _settle(stage)
    small = growth.copy_of(stage, home / "small") if size.turns else None
    tell(f"Uploading {size.second_file:,} more, with another municipality entering beside them.")
    uploading = asyncio.create_task(writes.upload(stage, file, "second", size.second_file))
    held_up = await writes.beside(stage, uploading, size.seconds / 4)
    second = await uploading
    tell(f"  {second.stored:,.0f} a second were stored, and {second.searchable:,.0f} searchable.")
    pipeline: dict[str, Any] = {
        "product": first.searchable,
        "baseline": first.copied,
        "with_suspects": first.compared,
        "with_suspects_second_file": second.compared,
        "seconds_beside_it": held_up,
        "bytes_a_person": int(await stage.sql(_BYTES)) / stage.known.people,
    }
    await _settle(stage)
    if small:
        tell(f"Comparing {small.known.people:,} people with {stage.known.people:,}, by turns.")
        pipeline["growth"] = await growth.compare(small, stage, file, size.turns, size.rows_a_turn)
        await _settle(stage)
    return {
        "import": {"product": first.stored, "baseline": first.copied, "rows": size.first_file},
        "pipeline": pipeline,
    }


async def _reads(stage: Stage, seconds: float, tell: Callable[[str], None]) -> Figures:
    figures = {}
    with baseline_server(stage.product.database_url) as port:
        for measure in reads.MEASURES:
            tell(f"Measuring {measure} among {stage.known.people:,} people.")
            bare = await reads.rate(stage, measure, seconds, port)
            product = await reads.rate(stage, measure, seconds)
            figures[measure] = {"product": product, "baseline": bare, "people": stage.known.people}
            tell(f"  {product:,.0f} a second, against {bare:,.0f}.")
    return figures


async def _on_opensearch(stage: Stage, url: str, seconds: float, tell: Callable[[str], None]) -> Figures:
    index = f"anpi_bench_{uuid4().hex[:8]}"
    stage.product.stop()
    stage.product.start(ANPI_OPENSEARCH_URL=url, ANPI_OPENSEARCH_INDEX=index)
    try:
        await stage.wait_for(partial(stage.metric, "anpi_search_index_lag_changes"), "changes are not in OpenSearch")
        figures = await _reads(stage, seconds, tell)
        if not await stage.metric('anpi_search_seconds_count{engine="opensearch"}'):
            raise Failure("OpenSearch answered no search, so these would be PostgreSQL's figures.")
        return figures
    finally:
        from services.search.opensearch import OpenSearch

        stage.product.stop()
        await (opensearch := OpenSearch(url, index)).delete_all_but("")
        await opensearch.close()


async def _measure(stage: Stage, home: Path, size: Size, tell: Callable[[str], None]) -> Figures:
    await stage.open()
    connection = await asyncpg.connect(stage.product.database_url)
    await connection.execute(baseline.TABLE)
    await connection.close()
    figures = await _grow(stage, home, size, tell) | await _reads(stage, size.seconds, tell)
    if url := os.environ.get("ANPI_OPENSEARCH_URL"):
        tell("Building the OpenSearch index, and searching again.")
        for measure, each in (await _on_opensearch(stage, url, size.seconds, tell)).items():
            figures[measure] |= {f"{side}_with_opensearch": each[side] for side in ("product", "baseline")}
    stage.product.stop()
    restart_seconds = stage.product.start()
    # Last, since after it the baseline no longer holds the same people.
    tell(f"Entering from {writes.TERMINALS} terminals.")
    with baseline_server(stage.product.database_url) as port:
        figures["entry"] = await writes.entry(stage, port, size.sessions, size.seconds)
    p99 = await writes.latency(stage, 2 * size.seconds)
    figures["entry"] |= {"p99_seconds_to_searchable_at_200_a_second": p99, "restart_seconds": restart_seconds}
    return figures


async def run(home: Path, size: Size, tell: Callable[[str], None]) -> Figures:
    stage = Stage(Product(home))
    try:
        with memory.watching() as peak:
            stage.product.start()
            figures = await _measure(stage, home, size, tell)
    finally:
        stage.product.stop()
        await stage.http.aclose()
    figures["pipeline"]["peak_megabytes"] = peak.megabytes
    tell("Finding duplicates in a file.")
    with memory.watching() as peak:
        seconds = {f"{n}": commands.duplicates(home / "roster.csv", n) for n in size.duplicates}
    figures["import"] |= {"duplicates_seconds": seconds, "duplicates_peak_megabytes": peak.megabytes}
    figures["entry"]["help_seconds"] = min(commands.timed("--help")[0] for _ in range(3))
    order = ("entry", "import", "pipeline", *reads.MEASURES)
    return {name: figures[name] | {"unit": _UNITS.get(name, "searches/s")} for name in order}
