"""A report's lists as lines of text, which can be typed or pasted from a spreadsheet. Pure functions."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from services.situation.damage.figures import read_number
from services.situation.damage.reports import ORDER_KINDS, Death, Order, Shelter
from shared.japanese.dates import read_date
from shared.problems import Unreadable, invalid
from shared.records.words import SEX
from shared.translations.phrases import Bilingual, _, pgettext

NONE = "なし"
_UNKNOWN = "不明"
# The first of these that a line has divides it, so a comma can stand within a number only beside a stronger one.
_SEPARATORS = [re.compile(each) for each in ("\t", "[、，]", ", +", ",")]
_KINDS = {word.lower(): kind for kind, term in ORDER_KINDS.items() for word in (kind, term.japanese, term.english)}
_SEXES = {"male": "男", "female": "女", "other": "その他", None: ""}
_PEOPLE = pgettext("column of numbers", "People")
_HOUSEHOLDS = _("Households")
_AGE = _("Age")


def _order(district: str, kind: str, households: str, people: str) -> dict[str, Any]:
    if kind.lower() not in _KINDS:
        # These are the words that can be typed, so they are not translated.
        terms = ORDER_KINDS.values()
        kinds = Bilingual("、".join(term.japanese for term in terms), "、".join(term.english for term in terms))
        raise Unreadable(_("The second part is one of: {kinds}", kinds=kinds))
    counts = {"households": read_number(households, _HOUSEHOLDS), "people": read_number(people, _PEOPLE)}
    return {"district": district, "kind": _KINDS[kind.lower()], **counts}


def _shelter(name: str, evacuees: str) -> dict[str, Any]:
    return {"name": name, "evacuees": read_number(evacuees, _PEOPLE)}


def _death(on: str, sex: str, age: str, circumstances: str) -> dict[str, Any]:
    known = {"on": None if on in ("", _UNKNOWN) else read_date(on), "sex": SEX.read(sex) if sex else None}
    return known | {
        "age": read_number(age.removesuffix("歳"), _AGE),
        "circumstances": "" if circumstances == _UNKNOWN else circumstances,
    }


_READERS: dict[str, tuple[Callable[..., dict[str, Any]], int]] = {
    "orders": (_order, 4),
    "shelters": (_shelter, 2),
    "deaths": (_death, 4),
}
LISTS = tuple(_READERS)


def read_lines(field: str, text: str) -> list[dict[str, Any]] | None:
    if text.lower() in ("", NONE, "none"):
        return [] if text else None
    read, width = _READERS[field]
    found = []
    for number, line in enumerate(text.splitlines(), 1):
        between = next((each for each in _SEPARATORS if each.search(line)), _SEPARATORS[0])
        parts = between.split(line, width - 1)
        try:
            if field != "deaths" and between.search(parts[-1].strip()):
                raise Unreadable(_("Give {width} parts at most, with a comma and a space between.", width=width))
            if line.strip():
                cells = [part.strip() for part in parts] + [""] * (width - len(parts))
                found.append(read(*cells))
        except Unreadable as error:
            raise invalid(field, _("Line {number}: {fault}", number=number, fault=error.phrase)) from None
    return found


def cells_of(each: Order | Shelter | Death) -> list[str]:
    parts: list[object]
    if isinstance(each, Order):
        parts = [each.district, ORDER_KINDS[each.kind].japanese, each.households, each.people]
    elif isinstance(each, Shelter):
        parts = [each.name, each.evacuees]
    else:
        parts = [each.on, _SEXES[each.sex], each.age, each.circumstances]
    return ["" if part is None else " ".join(str(part).split()) for part in parts]


def _as_line(item: Order | Shelter | Death) -> str:
    # A blank cell at either end of the text would be trimmed away with its tab.
    cells = [cell or _UNKNOWN for cell in cells_of(item)]
    separator = "\t" if _SEPARATORS[1].search("".join(cells)) else "、"
    return separator.join(cells)


def as_lines(items: Sequence[Order | Shelter | Death] | None) -> str:
    if not items:
        return "" if items is None else NONE
    return "\n".join(_as_line(each) for each in items)
