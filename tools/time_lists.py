"""Times every list page with about 10,000 people in an area, and again with a million.

.venv/bin/python -m tools.time_lists [COPIES]

It starts an `anpi up` of its own. The default of 100 copies needs about 15 GB in the temporary folder.
"""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from tools.lists.drill import INCIDENT, Drill, fill, running
from tools.lists.multiplying import multiply
from tools.lists.pages import Page, pages_of

_TIMES = 5


def milliseconds(drill: Drill, page: Page, copies: int) -> list[float]:
    browser, url = drill.browser(page.org, page.role), httpx.URL(page.path).copy_add_param("lang", "en")
    taken = []
    for _ in range(_TIMES):
        began = time.perf_counter()
        answer = browser.request("GET" if page.form is None else "POST", url, data=page.form)
        taken.append((time.perf_counter() - began) * 1000)
        if fault := page.fault(answer.text, copies) if answer.status_code == 200 else f"status {answer.status_code}":
            raise SystemExit(f"{page.name}: {fault}")
    return taken


def main(copies: int = 100) -> None:
    with TemporaryDirectory() as home, running(Path(home)) as drill:
        fill(drill)
        multiply(drill.database, INCIDENT, 1)
        pages = pages_of(drill)
        small = [milliseconds(drill, page, 1) for page in pages]
        multiply(drill.database, INCIDENT, copies)
        print(f"| Page | ms at 10,000 | ms at {10_000 * copies:,} | Slowest of {_TIMES} |\n|---|--:|--:|--:|")
        for page, before in zip(pages, small, strict=True):
            after = milliseconds(drill, page, copies)
            print(f"| {page.name} | {median(before):.0f} | {median(after):.0f} | {max(after):.0f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
