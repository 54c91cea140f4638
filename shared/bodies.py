"""The bodies that take part: municipalities, prefectures, FDMA and the Red Cross."""

import csv
from functools import cache
from importlib.resources import files
from typing import Literal

from msgspec import Struct

FDMA = "fdma"
RED_CROSS = "jrc"
SHARED_AREA = "shared"


class Body(Struct, frozen=True, omit_defaults=True):
    code: str
    name: str
    tier: Literal["municipality", "prefecture", "fdma", "red_cross"]
    reports_to: str | None = None
    county: str = ""
    wards: tuple[str, ...] = ()


@cache
def bodies() -> dict[str, Body]:
    found = {
        FDMA: Body(FDMA, "消防庁", "fdma", SHARED_AREA),
        RED_CROSS: Body(RED_CROSS, "日本赤十字社", "red_cross"),
    }
    prefectures: dict[str, str] = {}
    for row in csv.DictReader((files("shared") / "data/bodies.csv").read_text(encoding="utf-8").splitlines()):
        code = row["code"]
        if row["municipality"]:
            above = prefectures[row["prefecture"]]
            wards = tuple(row["wards"].split())
            found[code] = Body(code, row["municipality"], "municipality", above, row["county"], wards)
        else:
            prefectures[row["prefecture"]] = code
            found[code] = Body(code, row["prefecture"], "prefecture", FDMA)
    return found


def tier_above(code: str) -> str:
    """Where a body's reports go (表4-6). FDMA's go to the shared area."""
    above = bodies()[code].reports_to
    if above is None:
        raise ValueError(f"{code} has no area")
    return above


def is_at_or_above(code: str, other: str) -> bool:
    return code in (other, bodies()[other].reports_to, FDMA)


def at_and_above(code: str) -> list[str]:
    """The body, and then each tier above it as far as FDMA."""
    found = [code]
    while found[-1] != FDMA:
        found.append(bodies()[found[-1]].reports_to or FDMA)
    return found


def municipalities_under(code: str) -> list[str]:
    """A municipality is under itself."""
    return [each for each, body in bodies().items() if body.tier == "municipality" and is_at_or_above(code, each)]


def full_name(municipality: str) -> str:
    """As an address begins."""
    body = bodies()[municipality]
    return prefecture_of(municipality) + body.county + body.name


def prefecture_of(code: str) -> str:
    """The name of a municipality's prefecture, or any other body's own."""
    body = bodies()[code]
    return bodies()[tier_above(code)].name if body.tier == "municipality" else body.name
