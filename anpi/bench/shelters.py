"""One whole run of `anpi bench --shelters`: how far the totals are behind, and how long each page takes."""

import time
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

import httpx

from anpi.bench import own_area, writes
from anpi.bench.builds import this_build
from anpi.bench.delays import Record, summarise_delays, time_entry
from anpi.bench.installation import CHIYODA, HERE, INCIDENT, ISHIKAWA, SUZU, WAJIMA, Installation
from anpi.bench.population import HEADINGS, people
from anpi.bench.servers import Product
from anpi.failure import Failure
from shared.bodies import FDMA


class Size(NamedTuple):
    people: int
    shelters: int


QUICK = Size(20_000, 60)
FULL = Size(1_000_000, 3000)
# The drill has accounts for no other municipality of the prefecture.
_BODIES = (WAJIMA, SUZU)
_NEEDS = ["人工透析", "服薬", "車いす", "要介護", "妊産婦", "乳幼児", "アレルギー"]
_SHARE_WITH_A_NEED = 0.1
_SHARE_IN_THE_LARGEST = 0.006
_TRIES = 10
_BUSLOAD = 50


def _name(shelter: int) -> str:
    return f"第{shelter}小学校"


def _position(shelter: int) -> str:
    return f"{37.2 + shelter % 40 / 200:.3f},{136.75 + shelter // 40 / 100:.3f}"


def _write_roster(installation: Installation, file: Path, org: str, size: Size) -> Counter[int]:
    """The first shelter is much the largest. Every shelter goes by two spellings. Returns the people in each."""
    random = Random(org)
    counts: Counter[int] = Counter()
    address, household, shelter = "", 0, 0
    with file.open("w", encoding="utf-8") as out:
        out.write(f"{HEADINGS},世帯番号,要配慮\n")
        for person in islice((each for each in people(org) if not each.again), size.people // len(_BODIES)):
            if person.address != address:
                address, household = person.address, household + 1
                is_in_the_largest = random.random() < _SHARE_IN_THE_LARGEST
                shelter = 0 if is_in_the_largest else random.randrange(size.shelters // len(_BODIES))
            spelling = _name(shelter) if random.random() < 0.8 else _name(shelter).removesuffix("学校")
            need = random.choice(_NEEDS) if random.random() < _SHARE_WITH_A_NEED else ""
            person = installation.known.add(person._replace(location=spelling))
            out.write(f"{person.as_row()},{org}-{household:07},{need}\n")
            counts[shelter] += 1
    return counts


async def _load(installation: Installation, home: Path, size: Size, record: Record) -> None:
    began = time.monotonic()
    for org in _BODIES:
        counts = _write_roster(installation, home / "roster.csv", org, size)
        await writes.store(installation, home / "roster.csv", counts.total(), org)
        rows = "".join(f"{_name(n)},400,{_position(n)}\n" for n in range(size.shelters // len(_BODIES)))
        listed = {"file": ("shelters.csv", f"名称,想定収容人数,緯度,経度\n{rows}".encode())}
        await installation.call("POST", f"{HERE}/shelters/imports", org, "organiser", files=listed)
    await installation.until_searchable()
    await installation.until_compared()
    record("seconds_to_load", time.monotonic() - began)


async def _report_counts(installation: Installation) -> None:
    for org in _BODIES:
        after: str | None = "0"
        while after:
            page = await installation.call("GET", f"{HERE}/shelters?limit=1000&after={after}", org, "organiser")
            for shelter in page["items"]:
                count = {"people": shelter["people"], "needs": ["water"], "lifelines": {"water": "out"}}
                await installation.call("POST", f"{HERE}/shelters/{shelter['id']}/counts", org, "input", json=count)
            after = page["next"]


async def _people_in_shelters(installation: Installation) -> int:
    overview = await installation.call("GET", f"{HERE}/shelters?limit=1", FDMA, "organiser")
    return int(overview["totals"]["people"])


async def _measure_delay(installation: Installation, size: Size, record: Record) -> None:
    expected = await _people_in_shelters(installation)
    # Two of the invented people may by chance have all four items in common.
    if not 0.999 * size.people <= expected <= size.people:
        raise Failure(f"The totals have {expected:,} people, and {size.people:,} were entered.")
    record("people_in_the_totals", expected)

    async def is_counted() -> bool:
        return await _people_in_shelters(installation) == expected

    delays = []
    for person in islice((each for each in people("late") if not each.again), _TRIES):
        expected += 1
        delays.append(await time_entry(installation, WAJIMA, person.as_entry() | {"location": _name(1)}, is_counted))
    record("seconds_until_in_the_national_totals", summarise_delays(delays))


async def _move_a_busload(installation: Installation, shelter: str, record: Record) -> str:
    path = f"{HERE}/shelters/{shelter}/people?limit={_BUSLOAD}"
    entries = [each["entry"] for each in (await installation.call("GET", path, WAJIMA, "organiser"))["items"]]
    began = time.monotonic()
    transfer = {"entries": entries, "location": "性能ホテル", "to": CHIYODA}
    sent = await installation.call("POST", f"{HERE}/transfers", WAJIMA, "organiser", json=transfer)
    record("seconds_to_move_a_busload", time.monotonic() - began)
    return str(sent["id"])


async def _time_page(installation: Installation, org: str, path: str, role: str = "organiser") -> dict[str, float]:
    async with httpx.AsyncClient(base_url=installation.url(""), timeout=120, trust_env=False) as browser:
        await browser.post("/sign-in", data=installation.product.credentials(org, role))
        seconds = []
        for _ in range(_TRIES):
            began = time.monotonic()
            (await browser.get(path)).raise_for_status()
            seconds.append(time.monotonic() - began)
    return {"median": median(seconds), "worst": max(seconds)}


async def _measure_pages(installation: Installation, record: Record) -> None:
    largest, usual = (await installation.call("GET", f"{HERE}/shelters?limit=2", WAJIMA, "organiser"))["items"]
    record("people_in_the_largest_shelter", largest["people"])
    record("residents", (await installation.call("GET", f"{HERE}/residents?limit=1", WAJIMA, "organiser"))["total"])
    transfer = await _move_a_busload(installation, usual["id"], record)
    here = f"/incidents/{INCIDENT}/shelters"
    pages = {
        "national_totals": (FDMA, here),
        "municipal_totals": (WAJIMA, here),
        "usual_shelter": (WAJIMA, f"{here}/{usual['id']}"),
        "largest_shelter": (WAJIMA, f"{here}/{largest['id']}"),
        "new_transfer_from_the_largest": (WAJIMA, f"{here}/{largest['id']}/transfer"),
        "head_count": (WAJIMA, f"{here}/{usual['id']}/count"),
        "places_to_link": (WAJIMA, f"{here}/places"),
        "ids": (WAJIMA, f"{here}/access"),
        "manifest": (CHIYODA, f"{here}/transfers/{transfer}"),
        "residents": (WAJIMA, f"{here}/residents"),
        "residents_who_moved": (WAJIMA, f"{here}/residents?only=moved"),
        "public_list": (WAJIMA, f"/public{here}"),
    }
    for name, (org, path) in pages.items():
        record(f"seconds_for_{name}", await _time_page(installation, org, path))


async def _measure_headquarters(installation: Installation, record: Record) -> None:
    here = f"/incidents/{INCIDENT}"
    for tier, org in {"national": FDMA, "prefectural": ISHIKAWA, "municipal": WAJIMA}.items():
        seconds = []
        for _ in range(_TRIES):
            began = time.monotonic()
            sheet = await installation.call("POST", f"{HERE}/summaries", org, "organiser", json={})
            seconds.append(time.monotonic() - began)
        record(f"people_on_the_{tier}_sheet", sheet["people"])
        record(f"seconds_to_issue_a_{tier}_sheet", {"median": median(seconds), "worst": max(seconds)})
        for name, path in {"home": "home", "map": "map", "sheet": f"summaries/{_TRIES}"}.items():
            record(f"seconds_for_{tier}_{name}", await _time_page(installation, org, f"{here}/{path}"))
    pages = {
        "list_of_sheets": (f"{here}/summaries", "organiser"),
        "sheet_as_pdf": (f"{here}/summaries/{_TRIES}/file", "organiser"),
        "next_of_kin_to_tell": (f"{here}/area?only=kin_not_told", "organiser"),
        "calls": (f"{here}/calls", "counter"),
        "counters_home": (f"{here}/home", "counter"),
        "clerks_home": (f"{here}/home", "input"),
        "admins_home": ("/home", "admin"),
    }
    for name, (path, role) in pages.items():
        record(f"seconds_for_{name}", await _time_page(installation, WAJIMA, path, role))


async def run(home: Path, size: Size, record: Record, tell: Callable[[str], None]) -> None:
    installation = Installation(Product(this_build(), home / "anpi"))
    try:
        installation.product.start()
        await installation.open()
        tell(f"Loading {size.people:,} people and {size.shelters:,} shelters.")
        await _load(installation, home, size, record)
        await installation.sql("VACUUM (ANALYZE)")
        tell("Reporting a head count for each shelter.")
        await _report_counts(installation)
        await _measure_delay(installation, size, record)
        await _measure_pages(installation, record)
        await _measure_headquarters(installation, record)
        await own_area.measure_inquiries(installation, record)
    finally:
        await installation.close()
