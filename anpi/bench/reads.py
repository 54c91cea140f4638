"""Finding people: from counters, from the public, and on a list page. Every answer is checked."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice
from random import Random
from statistics import median
from typing import Any

from anpi.bench.alternation import ROUNDS, by_turns
from anpi.bench.load import Call, drive, post
from anpi.bench.population import Person
from anpi.bench.servers import baseline_server
from anpi.bench.stage import CHIYODA, HERE, INCIDENT, LOOKUP, WAJIMA, Known, Stage
from anpi.failure import Failure

COUNTERS = 100
_WARMING_COUNTERS = 4
_PAGE = 30
# Someone with the name and birth date of one who hides is hidden with them, which the baseline does not do.
_MOST_COVERED = 0.01


def _has(person: Person, page: Any) -> bool:
    found = any((item["name"], item["birth_date"]) == (person.name, person.birth_date) for item in page["items"])
    return found != person.protected


def _exact(known: Known, path: str, token: str) -> Iterator[Call]:
    for person in known.sample:
        wanted = {"mode": "exact", "name": person.name, "birth_date": person.birth_date}
        yield Call(post(path, wanted, token), partial(_has, person))


def _has_all(part: str, least: int, page: Any) -> bool:
    enough = page["total"] >= least * (1 - _MOST_COVERED) - 1 and len(page["items"]) == min(_PAGE, page["total"])
    return enough and all(part in item["name"].replace("　", "") for item in page["items"])


def _partial(known: Known, path: str, token: str) -> Iterator[Call]:
    """In turn: one character of a surname, a surname, a given name. They are people's, so common ones come often."""
    least, random = known.at_least_named(), Random(2)
    for n, person in enumerate(each for each in known.sample[:6000] if not each.protected):
        surname, _, given = person.name.partition("　")
        part = (random.choice(surname.replace("々", "")), surname, given)[n % 3]
        if not {*part} & {*"一千之々"}:  # These also match other spellings, which the baseline would not find.
            wanted = {"mode": "partial", "name": part, "limit": _PAGE}
            yield Call(post(path, wanted, token), partial(_has_all, part, least[part]))


def _lookups(known: Known, path: str, _: str) -> Iterator[Call]:
    """Half of them are for someone who is not there."""
    for n, person in enumerate(known.sample):
        wanted = {"name": person.name, "birth_date": person.birth_date if n % 2 else "1929-01-15"}
        yield Call(
            post(path, wanted), partial(lambda there, answer: answer["found"] == there, n % 2 and not person.protected)
        )


MEASURES = {
    "exact_search": (_exact, f"{HERE}/search", "/search"),
    "partial_search": (_partial, f"{HERE}/search", "/search"),
    "lookup": (_lookups, LOOKUP, "/lookup"),
}


async def _calls(stage: Stage, measure: str) -> list[Call]:
    calls, path, _ = MEASURES[measure]
    return list(calls(stage.known, path, await stage.token(CHIYODA, "counter")))


async def rate_of_baseline(stage: Stage, measure: str, seconds: float) -> float:
    """A third as long again goes before, to warm up."""
    calls, _, path = MEASURES[measure]
    prepared = cycle(list(calls(stage.known, path, "")))
    with baseline_server(stage.product.database_url) as port:
        await drive(port, _WARMING_COUNTERS, prepared, seconds / 3)
        return (await drive(port, COUNTERS, prepared, seconds)).rate


async def rates(stages: list[Stage], measure: str, seconds: float) -> list[float]:
    """Of each build, for queries that come round again. A third as long again goes before, to warm up."""
    calls = {stage: cycle(await _calls(stage, measure)) for stage in stages}

    async def one_round(stage: Stage) -> float:
        return (await drive(stage.product.port, COUNTERS, calls[stage], seconds / ROUNDS)).rate

    for stage in stages:
        await drive(stage.product.port, _WARMING_COUNTERS, calls[stage], seconds / 3)
    return await by_turns(stages, one_round)


async def rates_not_seen_before(stages: list[Stage], measure: str, seconds: float) -> list[float]:
    """Of each build, when no query is asked twice. Each round has its own share of them, and so has the warming up."""
    shares = {}
    for stage in stages:
        distinct = list({call.request: call for call in await _calls(stage, measure)}.values())
        Random(3).shuffle(distinct)  # Or the common names would all come first.
        shares[stage] = [distinct[first :: ROUNDS + 1] for first in range(ROUNDS + 1)]

    async def one_round(stage: Stage) -> float:
        return (await drive(stage.product.port, COUNTERS, iter(shares[stage].pop()), seconds / ROUNDS)).rate

    await by_turns(stages, one_round, rounds=1)
    return await by_turns(stages, one_round)


async def exact_search_alone(stage: Stage) -> float:
    """Milliseconds, for one caller."""
    calls = [*islice(_exact(stage.known, f"{HERE}/search", await stage.token(CHIYODA, "counter")), 1000)]
    return 1000 / (await drive(stage.product.port, 1, iter(calls), 10)).rate


async def list_page(stage: Stage) -> float:
    """Milliseconds, for the area's first page."""
    await stage.http.post(stage.url("/sign-in"), data=stage.product.credentials(WAJIMA, "organiser"))
    times = []
    for _ in range(21):
        began = time.monotonic()
        page = await stage.http.get(stage.url(f"/incidents/{INCIDENT}/area"))
        times.append(time.monotonic() - began)
        if page.text.count('class="name"') != 50:
            raise Failure(f"The area's page answered {page.status_code}, and does not list 50 people.")
    return 1000 * median(times)
