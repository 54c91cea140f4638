"""Finding people: from counters, from the public, and on a list page. Every answer is checked."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice
from random import Random
from statistics import median
from typing import Any

from anpi.bench.alternation import ROUNDS, measure_alternately
from anpi.bench.installation import CHIYODA, HERE, INCIDENT, LOOKUP, WAJIMA, ExpectedPeople, Installation
from anpi.bench.load import Call, drive, post
from anpi.bench.population import Person
from anpi.bench.servers import baseline_server
from anpi.failure import Failure

COUNTERS = 100
_WARMING_COUNTERS = 4
_PAGE = 30
# Someone with the name and birth date of one who hides is hidden with them, which the baseline does not do.
_MOST_HIDDEN_NAMESAKES = 0.01


def _has(person: Person, page: Any) -> bool:
    found = any((item["name"], item["birth_date"]) == (person.name, person.birth_date) for item in page["items"])
    return found != person.protected


def _exact(known: ExpectedPeople, path: str, token: str) -> Iterator[Call]:
    for person in known.sample:
        wanted = {"mode": "exact", "name": person.name, "birth_date": person.birth_date}
        yield Call(post(path, wanted, token), partial(_has, person))


def _has_all(part: str, least: int, page: Any) -> bool:
    enough = page["total"] >= least * (1 - _MOST_HIDDEN_NAMESAKES) - 1 and len(page["items"]) == min(
        _PAGE, page["total"]
    )
    return enough and all(part in item["name"].replace("　", "") for item in page["items"])


def _partial(known: ExpectedPeople, path: str, token: str) -> Iterator[Call]:
    """In turn: one character of a surname, a surname, a given name. They are people's, so common ones come often."""
    least = known.at_least_named()
    random = Random(2)
    for n, person in enumerate(each for each in known.sample[:6000] if not each.protected):
        surname, _, given = person.name.partition("　")
        part = (random.choice(surname.replace("々", "")), surname, given)[n % 3]
        if not {*part} & {*"一千之々"}:  # These also match other spellings, which the baseline would not find.
            wanted = {"mode": "partial", "name": part, "limit": _PAGE}
            yield Call(post(path, wanted, token), partial(_has_all, part, least[part]))


def _says_found(expected: bool, answer: Any) -> bool:
    return bool(answer["found"] == expected)


def _lookups(known: ExpectedPeople, path: str, _: str) -> Iterator[Call]:
    """Half of them are for someone who is not there."""
    for n, person in enumerate(known.sample):
        wanted = {"name": person.name, "birth_date": person.birth_date if n % 2 else "1929-01-15"}
        is_there = n % 2 == 1 and not person.protected
        yield Call(post(path, wanted), partial(_says_found, is_there))


MEASURES = {
    "exact_search": (_exact, f"{HERE}/search", "/search"),
    "partial_search": (_partial, f"{HERE}/search", "/search"),
    "lookup": (_lookups, LOOKUP, "/lookup"),
}


async def _calls(installation: Installation, measure: str) -> list[Call]:
    calls, path, _ = MEASURES[measure]
    return list(calls(installation.known, path, await installation.token(CHIYODA, "counter")))


async def rate_of_baseline(installation: Installation, measure: str, seconds: float) -> float:
    """A third as long again goes before, to warm up."""
    calls, _, path = MEASURES[measure]
    prepared = cycle(list(calls(installation.known, path, "")))
    with baseline_server(installation.product.database_url) as port:
        await drive(port, _WARMING_COUNTERS, prepared, seconds / 3)
        return (await drive(port, COUNTERS, prepared, seconds)).rate


async def rates(installations: list[Installation], measure: str, seconds: float) -> list[float]:
    """Of each build, for queries that come round again. A third as long again goes before, to warm up."""
    calls = {installation: cycle(await _calls(installation, measure)) for installation in installations}

    async def one_round(installation: Installation) -> float:
        return (await drive(installation.product.port, COUNTERS, calls[installation], seconds / ROUNDS)).rate

    for installation in installations:
        await drive(installation.product.port, _WARMING_COUNTERS, calls[installation], seconds / 3)
    return await measure_alternately(installations, one_round)


async def rates_not_seen_before(installations: list[Installation], measure: str, seconds: float) -> list[float]:
    """Of each build, when no query is asked twice. Each round has its own share of them, and so has the warming up."""
    shares = {}
    for installation in installations:
        distinct = list({call.request: call for call in await _calls(installation, measure)}.values())
        Random(3).shuffle(distinct)  # Or the common names would all come first.
        shares[installation] = [distinct[first :: ROUNDS + 1] for first in range(ROUNDS + 1)]

    async def one_round(installation: Installation) -> float:
        return (
            await drive(installation.product.port, COUNTERS, iter(shares[installation].pop()), seconds / ROUNDS)
        ).rate

    await measure_alternately(installations, one_round, rounds=1)
    return await measure_alternately(installations, one_round)


async def exact_search_alone(installation: Installation) -> float:
    """Milliseconds, for one caller."""
    calls = [*islice(_exact(installation.known, f"{HERE}/search", await installation.token(CHIYODA, "counter")), 1000)]
    return 1000 / (await drive(installation.product.port, 1, iter(calls), 10)).rate


async def list_page(installation: Installation) -> float:
    """Milliseconds, for the area's first page."""
    await installation.http.post(
        installation.url("/sign-in"), data=installation.product.credentials(WAJIMA, "organiser")
    )
    times = []
    for _ in range(21):
        began = time.monotonic()
        page = await installation.http.get(installation.url(f"/incidents/{INCIDENT}/area"))
        times.append(time.monotonic() - began)
        if page.text.count('class="name"') != 50:
            raise Failure(f"The area's page answered {page.status_code}, and does not list 50 people.")
    return 1000 * median(times)
