"""Loading the city's resident register, and comparing it with the entries."""

import asyncio
import time
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from random import Random

from anpi.bench import memory
from anpi.bench.delays import Record
from anpi.bench.installation import HERE, WAJIMA, Installation
from anpi.bench.missing.population import Prefecture, Resident
from anpi.bench.missing.reports import with_wrong_kanji
from anpi.bench.missing.waiting import until_compared
from anpi.failure import Failure

_HEADINGS = (
    "宛名番号,世帯番号,住民状態,氏名,氏名_振り仮名（フリガナ）,性別,生年月日,続柄表記,"
    "住所_都道府県,住所_市区郡町村名,住所_町字,住所_番地号表記"
)
_STANDINGS = ("accounted", "possibly", "unaccounted")
# Of the register. Some who were never entered have a namesake who was, so the counts cannot be foretold exactly.
_TOLERANCE = 0.01


def _with_slip(resident: Resident, random: Random) -> Resident:
    if random.random() < 0.5:
        return resident._replace(name=with_wrong_kanji(resident.name, random))
    return resident._replace(born=resident.born + timedelta(1))


def _residents(prefecture: Prefecture) -> Iterator[tuple[Resident, str]]:
    """Each with their expected standing. An entry that lacks the name or the birth date has no equal identity key."""
    random = Random("register")
    for resident in prefecture.entered_in_city():
        if not (resident.entered_with_name and resident.entered_with_birth_date):
            yield resident, "possibly"
        elif random.random() < 0.03:
            yield _with_slip(resident, random), "possibly"
        else:
            yield resident, "accounted"
    never_entered = prefecture.city.residents("never entered")
    for _ in range(prefecture.entries_in_city):
        resident = next(never_entered)
        yield resident._replace(household=prefecture.entries_in_city + resident.household), "unaccounted"


def write_register(file: Path, prefecture: Prefecture) -> Counter[str]:
    """Returns how many should have each standing."""
    expected: Counter[str] = Counter()
    household = None
    with file.open("w", encoding="utf-8") as out:
        out.write(_HEADINGS + "\n")
        for number, (resident, standing) in enumerate(_residents(prefecture), 1):
            relationship = "同居人" if resident.household == household else "世帯主"
            household = resident.household
            district = resident.district
            person = [resident.name, resident.kana, resident.sex, str(resident.born), relationship]
            address = ["石川県", district.municipality_with_county, district.name, resident.house_number]
            out.write(",".join([f"{number:015}", f"{household:015}", "住民", *person, *address]) + "\n")
            expected[standing] += 1
    return expected


async def _load_and_compare(installation: Installation, file: Path, rows: int, record: Record) -> str:
    """Returns the list's path."""
    began = time.monotonic()
    with file.open("rb") as content:
        stored = await installation.call(
            "POST", f"{HERE}/references", WAJIMA, "organiser", files={"file": content}, data={"kind": "residents"}
        )
    if stored["accepted"] != rows:
        raise Failure(f"Of {rows:,} residents, {stored['accepted']:,} were accepted: {str(stored)[:500]}")
    record("register.seconds_until_stored", time.monotonic() - began)
    path = f"{HERE}/references/{stored['id']}"
    await until_compared(installation, f"{path}/unaccounted", WAJIMA)
    record("register.seconds_until_compared", time.monotonic() - began)
    return path


async def measure(installation: Installation, prefecture: Prefecture, file: Path, record: Record) -> None:
    expected = write_register(file, prefecture)
    record("register.residents", expected.total())
    await installation.token(WAJIMA, "organiser")  # Signing in takes time and memory on purpose.
    samples = [memory.megabytes_now(installation.product.processes())]
    record("register.megabytes_before", {"all_processes": sum(samples[0]), "largest": max(samples[0])})
    work = asyncio.create_task(_load_and_compare(installation, file, expected.total(), record))
    while not work.done():
        await asyncio.wait([work], timeout=0.5)
        samples.append(memory.megabytes_now(installation.product.processes()))
    path = await work
    record("register.megabytes_at_peak", {"all_processes": max(map(sum, samples)), "largest": max(map(max, samples))})

    counts = await installation.call("GET", path, WAJIMA, "organiser")
    for standing in _STANDINGS:
        record(f"register.{standing}", {"counted": counts[standing], "expected": expected[standing]})
    furthest = max(abs(counts[standing] - expected[standing]) for standing in _STANDINGS)
    record("register.counts_as_expected", furthest <= expected.total() * _TOLERANCE)
