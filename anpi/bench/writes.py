"""Putting people in: by file, from many terminals, and one at a time beside other work."""

import asyncio
import time
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple

import asyncpg

from anpi.bench import baseline
from anpi.bench.installation import HERE, LOOKUP, SUZU, WAJIMA, Installation
from anpi.bench.load import Call, Terminal, drive, post
from anpi.bench.population import HEADINGS, Person, people
from anpi.failure import Failure

TERMINALS = 500


class Upload(NamedTuple):
    """Rows a second, until each point."""

    copied: float
    stored: float
    searchable: float
    compared: float


def write_roster(file: Path, rows: Iterator[Person], count: int) -> None:
    with file.open("w", encoding="utf-8") as out:
        out.write(HEADINGS + "\n")
        out.writelines(person.as_row() + "\n" for person in islice(rows, count))


async def _copy(installation: Installation, file: Path) -> float:
    connection = await asyncpg.connect(installation.product.database_url)
    try:
        began = time.monotonic()
        await connection.copy_to_table(
            "people", schema_name="baseline", source=file, columns=baseline.COLUMNS, format="csv", header=True
        )
        return time.monotonic() - began
    finally:
        await connection.close()


async def store(installation: Installation, file: Path, count: int, org: str = WAJIMA) -> float:
    """Seconds until the roster is acknowledged."""
    await installation.token(org, "input")  # Signing in is slow on purpose.
    began = time.monotonic()
    with file.open("rb") as content:
        result = await installation.call("POST", f"{HERE}/imports", org, "input", files={"file": content})
    if (result["accepted"], result["rejected"]) != (count, []):
        raise Failure(f"Of {count:,} rows, {result['accepted']:,} were accepted: {result['rejected'][:3]}")
    return time.monotonic() - began


async def upload(installation: Installation, file: Path, seed: str, count: int) -> Upload:
    write_roster(file, map(installation.known.add, people(seed)), count)
    copy_seconds = await _copy(installation, file)
    stored = await store(installation, file, count)
    began = time.monotonic() - stored
    await installation.until_searchable()
    searchable = time.monotonic() - began
    await installation.until_compared()
    compared = time.monotonic() - began
    return Upload(
        copied=count / copy_seconds, stored=count / stored, searchable=count / searchable, compared=count / compared
    )


def _entries(path: str, rows: Iterator[Person], tokens: list[str]) -> Iterator[Call]:
    for person, token in zip(rows, cycle(tokens), strict=False):
        yield Call(post(path, person.as_entry(), token), lambda answer: len(answer["ids"]) == 1)


async def entry(installation: Installation, baseline_port: int, sessions: int, seconds: float) -> dict[str, float]:
    """The product's time runs until the last entry is searchable nationwide and has been compared for suspects."""
    tokens = [await installation.sign_in((WAJIMA, SUZU)[n % 2], "input") for n in range(sessions)]
    bare = await drive(baseline_port, TERMINALS, _entries("/entries", people("terminals"), [""]), seconds)
    rows = map(installation.known.add, people("terminals"))
    run = await drive(installation.product.port, TERMINALS, _entries(f"{HERE}/entries", rows, tokens), seconds)
    ended = time.monotonic()
    await installation.until_searchable()
    await installation.until_compared()
    kept_up = run.answered / (run.seconds + time.monotonic() - ended)
    return {"product": kept_up, "baseline": bare.rate, "acknowledged": run.rate}


async def _until(terminal: Terminal, person: Person, found: bool) -> None:
    question = post(LOOKUP, {"name": person.name, "birth_date": person.birth_date})
    deadline = time.monotonic() + 3600
    while (await terminal.ask(question))["found"] != found:
        if time.monotonic() > deadline:
            raise Failure("An entry had no effect on the public lookup within an hour.")
        await asyncio.sleep(0.05)


async def _time_one(installation: Installation, person: Person) -> float:
    """From sending the entry until the lookup shows its effect."""
    request = post(f"{HERE}/entries", person.as_entry(), await installation.token(SUZU, "input"))
    terminal = await Terminal.connect(installation.product.port)
    began = time.monotonic()
    try:
        await terminal.ask(request)
        await _until(terminal, person, not person.protected)
    finally:
        terminal.close()
    return time.monotonic() - began


def _plain(seed: str) -> Iterator[Person]:
    return (person for person in people(seed) if not person.again and not person.protected)


async def latency(installation: Installation, seconds: float, rate: int = 200) -> float:
    """The 99th percentile. Entries leave on time however slow the answers are.

    One caller looks for every tenth in turn, so that the looking is no load itself. That can only overstate a time.
    """
    token = await installation.token(SUZU, "input")
    count = int(rate * seconds)
    watcher, *terminals = [await Terminal.connect(installation.product.port) for _ in range(1 + TERMINALS)]
    steady = [*map(installation.known.add, islice(_plain("steady"), count))]
    began = time.monotonic()
    times: list[float] = []

    async def enter(terminal: Terminal, first: int) -> None:
        for n in range(first, count, len(terminals)):
            await asyncio.sleep(began + n / rate - time.monotonic())
            await terminal.ask(post(f"{HERE}/entries", steady[n].as_entry(), token))

    async def watch() -> None:
        for n in range(0, count, 10):
            await asyncio.sleep(began + n / rate - time.monotonic())
            await _until(watcher, steady[n], True)
            times.append(time.monotonic() - began - n / rate)

    try:
        await asyncio.gather(watch(), *map(enter, terminals, range(len(terminals))))
    finally:
        for terminal in (watcher, *terminals):
            terminal.close()
    await installation.until_searchable()
    return quantiles(times, n=100, method="inclusive")[-1]


async def latency_during(installation: Installation, work: "asyncio.Task[Upload]", pause: float) -> dict[str, float]:
    """How long another municipality's entry, and then its protection, took to show while the work went on."""
    times: dict[str, list[float]] = {"entry": [], "protection": []}
    for person in _plain(f"beside {installation.known.rows}"):
        # Counted but not sampled: how many there are depends on the build, and each is asked about the same people.
        installation.known.people += 1
        times["entry"].append(await _time_one(installation, person))
        times["protection"].append(await _time_one(installation, person._replace(protected=True)))
        if (await asyncio.wait([work], timeout=pause))[0]:
            break
    summaries: dict[str, Callable[[list[float]], float]] = {"median": median, "longest": max}
    return {f"{what}_{name}": of(each) for what, each in times.items() for name, of in summaries.items()}
