"""The pages that are timed, and what each must show."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from tools.lists.drill import CHIYODA, FDMA, INCIDENT, ISHIKAWA, SUZU, WAJIMA, Drill
from tools.lists.people import COMMON_NAME, RARE_NAME, RARE_PLACE

_HERE = f"/incidents/{INCIDENT}"
_MOST_COUNTED = 1000
_ROW = re.compile(r'<tr[^>]*><(?:td|th scope="row")|<section class="card">')


class Page(NamedTuple):
    """`says` is a pattern in which {} stands for the total."""

    name: str
    org: str
    path: str
    form: Mapping[str, str] | None = None
    says: str = ""
    total: int = 0
    rows: int = 50
    role: str = "organiser"
    may_stop_counting: bool = False

    def fault(self, html: str) -> str | None:
        total = self.total
        totals = [f"{total:,}"]
        if self.may_stop_counting and total > _MOST_COUNTED:
            totals.append(f"[Oo]ver {_MOST_COUNTED:,}")
        wanted = self.says.format(f"(?<![\\d,])(?:{'|'.join(totals)})(?![\\d,])")
        if not re.search(wanted, " ".join(re.sub(r"<[^>]+>", " ", html).split())):
            return f"it does not say {wanted}"
        if (rows := len(_ROW.findall(html))) < min(self.rows, total or self.rows):
            return f"it lists {rows} rows"
        return None


def _area_pages(drill: Drill) -> Iterator[Page]:
    areas = {org: drill.area(org) for org in (WAJIMA, CHIYODA, FDMA)}

    def page(path: str, org: str, keeps: Callable[[Any], object] = bool, role: str = "organiser", **form: str) -> Page:
        words = [path, role] if path == "stays" else [path]
        words += [f"{key}={'…' if key == 'after' else value}" for key, value in form.items()]
        name = " ".join(words)
        if org == CHIYODA:
            name += ", a hundredth of the incident"
        total = sum(bool(keeps(entry)) for entry in areas[org])
        counted = role == "organiser" and form.keys().isdisjoint(["name", "location", "only"])
        return Page(name, org, f"{_HERE}/{path}", form, "Entries: {0}|{0} entries", total, 50, role, not counted)

    def having(field: str, text: str) -> Callable[[Any], bool]:
        return lambda entry: text in entry.get(field, "")

    middle, surname = next((entry["id"], entry["name"][:2]) for entry in areas[FDMA][len(areas[FDMA]) // 2 :])
    for order in ("newest", "oldest", "reading", "written"):
        yield page("area", FDMA, order=order)
    yield page("area", FDMA, order="reading", after=middle)
    yield page("area", FDMA, having("status", "deceased"), status="deceased")
    yield page("area", FDMA, having("status", "deceased"), status="deceased", order="reading")
    yield page("area", FDMA, having("body", SUZU), origin=SUZU)
    yield page("area", FDMA, having("state", "conflict"), only="conflict")
    yield page("area", FDMA, lambda entry: entry.get("hidden"), only="hidden")
    for name in (RARE_NAME, "若林", COMMON_NAME, "田"):
        yield page("area", FDMA, having("name", name), name=name)
    yield page("area", FDMA, having("name", COMMON_NAME), name=COMMON_NAME, after=middle)
    for name in (COMMON_NAME, "山"):
        yield page("area", FDMA, having("name", name), name=name, order="reading")
    for place in (RARE_PLACE, "第12避難所", "所"):
        yield page("area", FDMA, having("location", place), location=place)
    named = having("name", "田")
    placed = having("location", "第12避難所")
    in_conflict = having("state", "conflict")
    yield page("area", FDMA, lambda entry: named(entry) and placed(entry), name="田", location="第12避難所")
    yield page("area", FDMA, lambda entry: named(entry) and in_conflict(entry), name="田", only="conflict")
    yield page("area", CHIYODA, having("name", "田"), name="田")
    for role in ("input", "organiser"):
        yield page("stays", WAJIMA, role=role)
        for name in (RARE_NAME, COMMON_NAME, "田"):
            yield page("stays", WAJIMA, having("name", name), role, name=name)
    yield Page("a person", FDMA, f"{_HERE}/area/{middle}", says=surname, rows=0)


def _staff_pages(drill: Drill) -> Iterator[Page]:
    def total(path: str, org: str) -> int:
        return int(drill.call("GET", f"{path}?limit=1", org)["total"])

    pressing, start = 0, "0"
    while start:  # They come first.
        review = drill.call("GET", f"review?limit=1000&after={start}", FDMA)
        pressing += (more := sum(item["reason"] != "same_name_and_birth_date" for item in review["items"]))
        start = review["next"] if more == len(review["items"]) else ""
    yield Page("review", FDMA, f"{_HERE}/review", None, "To decide {}", pressing, 10)
    for part, org in (("", FDMA), (", a fifth of the incident", SUZU), (", a hundredth of the incident", CHIYODA)):
        path = f"{_HERE}/review/suspects"
        suspects = total("suspects", org)
        yield Page(f"review/suspects{part}", org, path, None, "duplicates {}", suspects, 10, may_stop_counting=True)
    unreported = total("changes", WAJIMA)
    yield Page("report", WAJIMA, f"{_HERE}/report", None, "Report these {}", unreported)
    yield Page("report/history", ISHIKAWA, f"{_HERE}/report/history", says="Still at")
    yield Page("report/history, of rosters", SUZU, f"{_HERE}/report/history", says="Still at", rows=5)
    for name, org in (("municipality", WAJIMA), ("prefecture", ISHIKAWA), ("FDMA", FDMA)):
        people = sum(each["people"] for each in drill.call("GET", "operations", org)["people"]["by_body"])
        yield Page(f"operations, {name}", org, f"{_HERE}/operations", None, "People {}", people, 20)
    yield Page("public-list", FDMA, f"{_HERE}/public-list", rows=100)
    yield Page("public-list kind=deceased", WAJIMA, f"{_HERE}/public-list?kind=deceased", rows=20)
    yield Page("answers", CHIYODA, f"{_HERE}/answers", None, "{} in all", total("inquiries", CHIYODA))
    yield Page("answers/watches", CHIYODA, f"{_HERE}/answers/watches")


def _search_pages(drill: Drill) -> Iterator[Page]:
    whole = f"{RARE_NAME}かおる"
    for form in (
        {"mode": "exact", "name": whole},
        *({"mode": "partial", "name": name} for name in (RARE_NAME, "若林", COMMON_NAME, "やまた", "田")),
        {"mode": "partial", "name": COMMON_NAME, "sex": "female", "address": "珠洲市"},
    ):
        total = drill.call("POST", "search", CHIYODA, form)["total"]
        name = " ".join(["search", *form.values()])
        yield Page(name, CHIYODA, f"{_HERE}/search", form, "found: {}", total, 30, "counter", True)
    yield Page("search, near matches", CHIYODA, f"{_HERE}/search", {"name": "山田和予"}, "these are near", rows=1)
    yield Page("public lookup", CHIYODA, f"/public{_HERE}/lookup", {"name": whole}, "A record is held", rows=0)


def pages_of(drill: Drill) -> list[Page]:
    """The totals are counted from the JSON API's answers."""
    return [*_area_pages(drill), *_staff_pages(drill), *_search_pages(drill)]
