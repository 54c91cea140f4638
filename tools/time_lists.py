"""Times every list page with a million people in an area, or with as many as are asked for.

.venv/bin/python -m tools.time_lists [PEOPLE]

It starts an `anpi up` of its own, and enters them through the API.
"""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from tools.lists.drill import Drill, fill, running
from tools.lists.pages import Page, pages_of

_TIMES = 5


def milliseconds(drill: Drill, page: Page) -> list[float]:
    browser = drill.browser(page.org, page.role)
    url = httpx.URL(page.path).copy_add_param("lang", "en")
    taken = []
    for _ in range(_TIMES):
        began = time.perf_counter()
        answer = browser.request("GET" if page.form is None else "POST", url, data=page.form)
        taken.append((time.perf_counter() - began) * 1000)
        if fault := page.fault(answer.text) if answer.status_code == 200 else f"status {answer.status_code}":
            raise SystemExit(f"{page.name}: {fault}")
    return taken


def main(people: int = 1_000_000) -> None:
    with TemporaryDirectory() as home, running(Path(home)) as drill:
        fill(drill, max(1, people // 10_000))
        print(f"| Page | Median ms | Slowest of {_TIMES} |\n|---|--:|--:|")
        for page in pages_of(drill):
            taken = milliseconds(drill, page)
            print(f"| {page.name} | {median(taken):.0f} | {max(taken):.0f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
