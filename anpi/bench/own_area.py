"""How long the counter's page takes to answer from a body's own area and the shared area together."""

import time
from itertools import islice
from statistics import median

import httpx

from anpi.bench.delays import Record
from anpi.bench.installation import INCIDENT, WAJIMA, Installation
from anpi.bench.population import people
from anpi.failure import Failure
from shared.bodies import FDMA

_TRIES = 10
_INQUIRER = {
    "inquirer.name": "性能　照会",
    "inquirer.address": "東京都港区",
    "inquirer.relation": "cohabiting_relative",
    "inquirer.reason": "安否確認",
    "inquirer.identity_document": "drivers_licence",
}


async def _time_inquiries(browser: httpx.AsyncClient, population: str, are_entered: bool) -> dict[str, float]:
    """An answer leads on to its copy. A stranger leads to the near matches, which cost the most."""
    seconds, answered = [], 0
    for person in islice((each for each in people(population) if not each.again), _TRIES):
        entry = person.as_entry()
        subject = {f"subject.{item}": entry[item] for item in ("name", "birth_date", "sex", "address")}
        began = time.monotonic()
        page = (await browser.post(f"/incidents/{INCIDENT}/counter", data=_INQUIRER | subject)).raise_for_status()
        seconds.append(time.monotonic() - began)
        answered += "/answers/" in page.url.path
    if bool(answered) != are_entered:
        raise Failure(f"{answered} of {_TRIES} inquiries about the people of {population} were answered.")
    return {"median": median(seconds), "worst": max(seconds)}


async def measure_inquiries(installation: Installation, record: Record) -> None:
    for tier, org in {"national": FDMA, "municipal": WAJIMA}.items():
        address = installation.url("")
        async with httpx.AsyncClient(base_url=address, timeout=120, trust_env=False, follow_redirects=True) as browser:
            await browser.post("/sign-in", data=installation.product.credentials(org, "counter"))
            record(f"seconds_for_a_{tier}_answer", await _time_inquiries(browser, WAJIMA, are_entered=True))
            record(f"seconds_for_{tier}_near_matches", await _time_inquiries(browser, f"strangers {tier}", False))
