"""Latitude and longitude on the world geodetic system, in the notations of the Sakaiminato plan, 3(2)."""

import re
from math import cos, hypot, radians
from typing import Annotated

from msgspec import Meta, Struct

from shared.japanese.folding import narrow
from shared.problems import invalid
from shared.translations.phrases import _

PositionText = Annotated[
    str, Meta(max_length=100, description="北緯35度32分01秒、東経133度14分20秒; 353201、1331420; or degrees")
]
METRES_IN_A_DEGREE = 111_200

_ANGLE = (
    r"([0-9]{1,3}(?:\.[0-9]+)?)[度°] ?(?:([0-9]{1,2}(?:\.[0-9]+)?)[分'′] ?(?:([0-9]{1,2}(?:\.[0-9]+)?)(?:秒|\"|′′))?)?"
)
_IN_WORDS = re.compile(rf"(?:北緯|N)? ?{_ANGLE} ?N?[、, ]*(?:東経|E)? ?{_ANGLE} ?E?")
_IN_DIGITS = re.compile(r"([0-9]{2})([0-9]{2})([0-9]{2})[、, ]+([0-9]{3})([0-9]{2})([0-9]{2})")
_IN_DEGREES = re.compile(r"([0-9]{1,3}\.[0-9]+)()()[、, ]+([0-9]{1,3}\.[0-9]+)()()")


class Position(Struct, frozen=True):
    latitude: float
    longitude: float
    in_words: str
    in_digits: str

    @property
    def in_degrees(self) -> str:
        return f"{self.latitude:.6f}, {self.longitude:.6f}"

    def metres_from(self, other: "Position") -> float:
        east = (self.longitude - other.longitude) * cos(radians(self.latitude))
        return hypot(self.latitude - other.latitude, east) * METRES_IN_A_DEGREE


def _in_sixtieths(degrees: float) -> tuple[int, int, int]:
    minutes, seconds = divmod(round(degrees * 3600), 60)
    return *divmod(minutes, 60), seconds


def position_at(latitude: float, longitude: float) -> Position:
    parts = (*_in_sixtieths(latitude), *_in_sixtieths(longitude))
    words, digits = "北緯{}度{:02}分{:02}秒、東経{}度{:02}分{:02}秒", "{}{:02}{:02}、{}{:02}{:02}"
    return Position(round(latitude, 6), round(longitude, 6), words.format(*parts), digits.format(*parts))


def read_position(text: str | None) -> Position | None:
    if not (text := narrow(text or "").strip("()")):
        return None
    found = _IN_WORDS.fullmatch(text) or _IN_DIGITS.fullmatch(text) or _IN_DEGREES.fullmatch(text)
    parts = [float(each or 0) for each in found.groups()] if found else []
    if not parts or max(*parts[1:3], *parts[4:]) >= 60:
        raise invalid(
            "position", _("This does not read as a position. Give it as 353201, 1331420 or as 35.5336, 133.2389.")
        )
    latitude, longitude = (parts[n] + parts[n + 1] / 60 + parts[n + 2] / 3600 for n in (0, 3))
    if not (20 <= latitude <= 46 and 122 <= longitude <= 155):
        raise invalid("position", _("This is outside Japan. Give the latitude first."))
    return position_at(latitude, longitude)
