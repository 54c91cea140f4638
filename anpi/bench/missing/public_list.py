"""Many people reading the public list: what it costs the database, and how soon a protection removes a name."""

import asyncio
import time
from collections import Counter
from functools import partial
from itertools import islice, repeat, takewhile
from typing import Any

import asyncpg

from anpi.bench import baseline
from anpi.bench.delays import Record, summarise_delays, time_entry
from anpi.bench.installation import HERE, INCIDENT, ISHIKAWA, WAJIMA, Installation
from anpi.bench.load import Call, drive, get, post
from anpi.bench.missing.candidates import post_report
from anpi.bench.missing.population import Prefecture, Resident
from anpi.bench.missing.reports import exact_report
from anpi.bench.missing.waiting import until_compared
from anpi.bench.servers import baseline_server
from anpi.failure import Failure

_PATH = f"/api/v1/public/incidents/{INCIDENT}/missing"
_LISTED = 1000
_READS = 10_000
_READERS = 40
_PROTECTIONS = 5
_LONGEST_READING = 600
# An idle PostgreSQL connection may keep its counts to itself for ten seconds.
_STATISTICS_DELAY = 11


def _items(answer: Any) -> list[Any]:
    items: list[Any] = []
    for edition in answer["editions"]:
        items += edition["items"]
    return items


_READ = Call(get(_PATH), _items)


async def _listed_names(installation: Installation) -> Counter[str]:
    answer = await installation.http.get(installation.url(_PATH))
    return Counter(item.get("name") for item in _items(answer.raise_for_status().json()))


async def _publish(installation: Installation, residents: list[Resident], record: Record) -> None:
    for resident in residents:
        id = await post_report(installation, exact_report(resident), WAJIMA)
        await installation.call("POST", f"{HERE}/missing/{id}/check", WAJIMA, "organiser", json={"cleared": True})
    await until_compared(installation)
    edition = await installation.call("POST", f"{HERE}/missing/editions", ISHIKAWA, "organiser", json={})
    record("public_list.names", {"checked": len(residents), "in_the_edition": edition["count"]})


async def _transactions(installation: Installation) -> int:
    return int(await installation.sql("SELECT sum(xact_commit + xact_rollback) FROM pg_stat_database"))


async def _measure_reads(installation: Installation, record: Record) -> float:
    """Returns the reads a second."""
    await asyncio.sleep(_STATISTICS_DELAY)
    at_first = await _transactions(installation)
    began = time.monotonic()
    run = await drive(installation.product.port, _READERS, repeat(_READ, _READS), _LONGEST_READING)
    record("public_list.reads", {"count": run.answered, "a_second": run.rate})
    await asyncio.sleep(_STATISTICS_DELAY)
    seconds = time.monotonic() - began
    after_reading = await _transactions(installation)
    await asyncio.sleep(seconds)
    reading, idle = after_reading - at_first, await _transactions(installation) - after_reading
    record("public_list.transactions", {"beyond_idle": reading - idle, "idle": idle, "in_seconds": seconds})
    return run.rate


async def _rate_of_baseline(installation: Installation) -> float:
    """One SELECT on an empty table for each request. Its answer is a few bytes, and the list's is a thousand names."""
    connection = await asyncpg.connect(installation.product.database_url)
    await connection.execute(baseline.TABLE)
    await connection.close()
    call = Call(post("/lookup", {"name": "試験　太郎", "birth_date": "1929-01-15"}), lambda answer: not answer["found"])
    with baseline_server(installation.product.database_url) as port:
        await drive(port, _READERS, repeat(call, _READS // 10), _LONGEST_READING)  # To warm up.
        return (await drive(port, _READERS, repeat(call, _READS), _LONGEST_READING)).rate


async def _is_gone(installation: Installation, name: str) -> bool:
    return name not in await _listed_names(installation)


async def _measure_protection(installation: Installation, residents: list[Resident], record: Record) -> None:
    done = asyncio.Event()
    reads = takewhile(lambda _: not done.is_set(), repeat(_READ))
    readers = asyncio.create_task(drive(installation.product.port, _READERS, reads, _LONGEST_READING))
    delays = []
    try:
        for _ in range(_PROTECTIONS):
            # Read afresh, because a protection may also have removed someone with a similar name.
            listed = await _listed_names(installation)
            resident = next((each for each in residents if listed[each.name] == 1), None)
            if resident is None:
                raise Failure("None of the checked reports is on the public list.")
            residents = [each for each in residents if each != resident]
            entry = resident.as_person()._replace(protected=True).as_entry()
            delays.append(await time_entry(installation, WAJIMA, entry, partial(_is_gone, installation, resident.name)))
    finally:
        done.set()
        await readers
    record("public_list.seconds_until_a_protected_name_is_gone", summarise_delays(delays))


async def measure(installation: Installation, prefecture: Prefecture, record: Record) -> None:
    residents = list(islice(prefecture.city.residents("listed"), _LISTED))
    await _publish(installation, residents, record)
    rate = await _measure_reads(installation, record)
    bare = await _rate_of_baseline(installation)
    record("public_list.baseline", {"a_second": bare, "ratio": rate / bare})
    await _measure_protection(installation, residents, record)
