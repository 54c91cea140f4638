"""An address read loosely, for finding and comparing. It never decides that two people are one."""

import re
from typing import NamedTuple

from shared.japanese.addresses import loosen_address, read_address
from shared.japanese.folding import is_placeholder
from shared.memo import memoized

_DIGITS = re.compile(r"\d+")
_WARD = re.compile("[^\\d市町村]{1,4}?区")
_CITY_AND_WARD = re.compile("(.+市)([^市]+区)")
# In Kyoto the nearest crossing is named before the town, or is not.
_CROSSING = re.compile(r".+(?:[上下]ガ?ル|[東西]入ル?)(?:\d+筋目)?(?:[東西南北]側)?(?=\D)")
_OPTIONAL = re.compile(r"町(?=\d|$)|(?<=\d)条(?=\D)")
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)(?:条|町目|番町|ノ町)(?=\d)")
_numbers = memoized(_DIGITS.findall)


@memoized
def _town(rest: str) -> str:
    return _DIGITS.split(rest, 1)[0]


class Place(NamedTuple):
    # More than one for a name that two municipalities share, and none if it was left out.
    municipalities: tuple[str, ...]
    ward: str
    rest: str
    # It is taken for one of Tokyo's wards, but may be another city's.
    doubtful: bool = False

    @property
    def town(self) -> str:
        return _town(self.rest)

    @property
    def numbers(self) -> list[str]:
        return _numbers(self.rest)

    def as_written(self) -> list[str]:
        """With as much in front of the town as was given."""
        if not self.rest:
            return []
        starts = [municipality + self.ward for municipality in self.municipalities] or [self.ward]
        tokyo = [start.removeprefix("東京都") for start in starts if self.doubtful]
        return [start + self.rest for start in (*starts, *tokyo)]

    def shortenings(self) -> list[str]:
        """Every way of writing it with the city, the ward or both left out."""
        wards = [self.ward, *(each.removeprefix("東京都") for each in self.municipalities if each.endswith("区"))]
        shorter = [start + self.rest for start in (*self.municipalities, *wards, "") if self.rest]
        return list(dict.fromkeys([*self.as_written(), *shorter]))


@memoized
def place_of(text: str) -> Place:
    municipalities, beginning, rest = read_address(text)
    ward = ""
    if len(municipalities) == 1 and (parts := _CITY_AND_WARD.fullmatch(municipalities[0])):
        municipalities = (parts[1],)
        ward = parts[2]
    elif not municipalities and (start := _WARD.match(rest)):
        ward, rest = start[0], rest[start.end() :]
    if is_placeholder(rest):
        rest = ""
    elif "ル" in rest or "入" in rest:
        rest = _CROSSING.sub("", rest, count=1)
    rest = _OPTIONAL.sub("", _BETWEEN_NUMBERS.sub("-", loosen_address(rest)))
    return Place(municipalities, ward, rest, _WARD.fullmatch(beginning) is not None and "都" not in beginning)
