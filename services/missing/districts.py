"""A district (町 or 大字), which may be published, unlike the numbers that follow it. Pure functions."""

import re
from functools import cache

from shared.bodies import FDMA, bodies, full_name, municipalities_under, prefecture_of
from shared.japanese.addresses import read_address, split_address, split_postal_code
from shared.japanese.folding import fold, narrow, says_nothing
from shared.japanese.numerals import NUMERALS
from shared.japanese.places import place_of
from shared.memo import memoized

_LONGEST = 40
_BARE_TOWN = re.compile("[^県府郡]{1,5}[町村]")
# The numbers in 北1条 and 三番町 are a part of the name, and 十三 is a whole one.
_ONLY_NUMERALS = re.compile(f"[{NUMERALS}]{{1,2}}")
_FIRST_NUMBER = re.compile(
    rf"(?<![\d{NUMERALS}])(?:第?\d+(?!\d|番[町丁]|条|線)"
    rf"|第?[{NUMERALS}]+(?=[丁町]目|番(?![町丁])|号|部|地割|[のノ之ー−‐-][\d{NUMERALS}]|$))"
)
_LOT_LETTER = re.compile(r"(?<=[^ァ-ヶa-zA-Z])[ァ-ヶa-zA-Z甲乙丙丁]の?$")
# What follows one of these is a building, a landlord or a remark.
_ASIDE = re.compile(r"[ (、,/]")
# A building, a landlord or a house's number that follows the district without a break.
_HOUSE = re.compile(
    rf"(?<=町)(?:[ァ-ヶー]{{3}}.*|[^町]{{2,}}方|[^町]*(?:荘|住宅|寮|ビル|アパート|マンション|ハイツ|コーポ).*|[{NUMERALS}]{{2,}})$"
    r"|(?<=.)(?:コーポ|ハイツ|メゾン|アパート|マンション).*"
)
_SPACE_WITHIN = re.compile(r"(?<=[区町村字]) (?=[^\s\d]{1,8}(?:町|\d))")


def _is_own(named: tuple[str, ...], municipality: str) -> bool:
    own = read_address(full_name(municipality)).municipalities
    return any(each.startswith(own) for each in named)


def _begins_with_a_municipality(address: str, municipality: str) -> bool:
    """朝日町 and 北区 are municipalities, but far more often a district or a ward of the one in question."""
    named, beginning, _ = read_address(address)
    if not named or beginning in bodies()[municipality].wards:
        return False
    is_in_the_prefecture = any(each.startswith(prefecture_of(municipality)) for each in named)
    return is_in_the_prefecture or not _BARE_TOWN.fullmatch(beginning)


def names_another_municipality(address: str, municipality: str) -> bool:
    named = read_address(address).municipalities
    return _begins_with_a_municipality(address, municipality) and not _is_own(named, municipality)


@cache
def _codes_by_name() -> dict[str, str]:
    return {read_address(full_name(code)).municipalities[0]: code for code in municipalities_under(FDMA)}


def municipalities_named(text: str) -> list[str]:
    """The codes of those that the text is, or begins with. 府中市 gives two, and a ward gives its city."""
    if narrow(text) in bodies():
        return [narrow(text)]
    return [_codes_by_name()[name] for name in place_of(text).municipalities if name in _codes_by_name()]


def whole_address(address: str, municipality: str) -> str:
    """It begins with a municipality, though what was typed may not."""
    return address if _begins_with_a_municipality(address, municipality) else full_name(municipality) + address


@memoized
def _up_to_the_numbers(text: str) -> str:
    rest = _SPACE_WITHIN.sub("", narrow(text))
    if not _ONLY_NUMERALS.fullmatch(rest) and (number := _FIRST_NUMBER.search(rest)):
        rest = _LOT_LETTER.sub("", rest[: number.start()].rstrip())
    district = _HOUSE.sub("", _ASIDE.split(rest.strip())[0]).removeprefix("大字").rstrip("-−ー")
    return "" if says_nothing(fold(district)) else district[:_LONGEST]


def district_in(address: str, municipality: str | None) -> str:
    """Empty if the address names none, or lies in another municipality. A city's ward stays in front of it."""
    address = split_postal_code(address)[1]
    if municipality and names_another_municipality(address, municipality):
        return ""
    _, city, rest = split_address(whole_address(address, municipality) if municipality else address)
    wards = bodies()[municipality].wards if municipality else ()
    ward = next((each for each in wards if city.endswith(each)), "")
    return ward + _up_to_the_numbers(rest)
