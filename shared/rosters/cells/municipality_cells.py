"""Which municipality someone lives in, from a code, a name or an address."""

import re
from collections import defaultdict
from functools import cache, partial

from shared.bodies import bodies, prefecture_of
from shared.japanese.addresses import read_address
from shared.japanese.folding import narrow
from shared.memo import memoized
from shared.rosters.tables.batches import Fields

# The codes of a city's wards follow its own: up to 29 for a prefecture's first city, and 10 for any other.
_WARDS_OF_A_FIRST_CITY, _WARDS_OF_A_LATER_CITY = 29, 10
_A_CODE = re.compile(r"([0-9]{4,6})(?:\.0)?")
_A_WARD = re.compile(r"(東京都|北海道|京都府|大阪府|.{2,3}県)? ?([^\d市]{1,4}?区)")


def _with_check_digit(code: str) -> str:
    total = sum(int(digit) * weight for digit, weight in zip(code, (6, 5, 4, 3, 2), strict=True))
    return f"{code}{(11 - total % 11) % 10}"


@cache
def _by_code() -> dict[str, str]:
    found: dict[str, str] = {}
    for code, body in bodies().items():
        if body.wards:
            wards = _WARDS_OF_A_FIRST_CITY if code[2:5] == "100" else _WARDS_OF_A_LATER_CITY
            found |= {_with_check_digit(f"{int(code[:5]) + n:05}"): code for n in range(1, wards + 1)}
    return found | {code: code for code, body in bodies().items() if body.tier == "municipality"}


@cache
def _by_full_name() -> dict[str, str]:
    found: dict[str, str] = {}
    for code in set(_by_code().values()):
        body = bodies()[code]
        for ward in ("", *body.wards):
            address = read_address(prefecture_of(code) + body.county + body.name + ward)
            found |= dict.fromkeys(address.municipalities, code)
    return found


@cache
def _by_ward() -> dict[str, list[str]]:
    """Tokyo's are among them, since 北区 alone may be any city's."""
    found = defaultdict(list)
    for code, body in bodies().items():
        for ward in [body.name] if body.name.endswith("区") else body.wards:
            found[ward].append(code)
    return dict(found)


def _coded(text: str) -> list[str]:
    """Five digits are a code without its check digit, or else one that has lost its leading zero. A few are both."""
    code = _A_CODE.fullmatch(narrow(text))
    if not code:
        return []
    digits = code[1]
    readings = [_with_check_digit(digits.zfill(5))] if len(digits) < 6 else []
    return [_by_code()[each] for each in (*readings, digits.zfill(6)) if each in _by_code()]


@memoized
def _named(text: str) -> list[str]:
    municipalities, beginning, rest = read_address(text)
    if len(municipalities) != 1 or (beginning.endswith("区") and "市" not in beginning):
        ward = _A_WARD.match(narrow(text))
        if ward and ward[2] in _by_ward():
            return [code for code in _by_ward()[ward[2]] if ward[1] in (None, prefecture_of(code))]
    # 河内町3-1 is in some city's 河内町, and not in the town of that name.
    if rest[:1].isdigit() and beginning.endswith("町") and not re.search("[都道府県郡]", beginning[2:]):
        return []
    return sorted({_by_full_name()[name] for name in municipalities})


def _municipality(has_check_digits: bool, cells: tuple[str, ...]) -> tuple[str, str]:
    code, name, prefecture, address = cells
    coded = _coded(code)
    named = _coded(name) or _named(name) if name else []
    if len(named) > 1 and prefecture:
        named = [each for each in named if prefecture_of(each).startswith(prefecture)]
    found = coded or named
    if len(found) != 1:
        in_address = _named(address) if address else []
        if prefecture:
            in_address = [each for each in in_address if prefecture_of(each).startswith(prefecture)]
        found = [each for each in found if each in in_address or (coded and each in named)] or found or in_address
    if len(found) > 1 and coded:
        found = found[-1:] if has_check_digits else found[:1]
    if len(found) != 1:
        return "", name or code
    return found[0], "" if coded or named else name or code


def municipalities(fields: Fields) -> list[tuple[str, str]]:
    """For each row: the body's code, and the text of a column that should have named one and does not."""
    has_check_digits = "団体" in fields.batch.table.heading("body_code")
    rows = list(zip(*map(fields.first, ["body_code", "municipality", "prefecture", "address"]), strict=True))
    return fields.batch.read(partial(_municipality, has_check_digits), rows, if_refused=("", ""))
