"""How surnames and given names are read, by a dictionary. A name has many readings, so these only ever suggest."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import NamedTuple

from shared.japanese import romaji
from shared.japanese.folding import fold, loosen, spell_out
from shared.memo import memoized

_ROWS_AT_A_TIME = 500
# A search tries only so many spellings of a whole name. The hundreds of ユウキ would leave none for the surname.
_ENOUGH_WRITINGS = 40
_LONGEST_READING_OF_A_CHARACTER = 4


def sound_of(kana: str) -> str:
    """The same however long vowels, voicing and small kana were written. Empty for anything but folded kana."""
    loose = loosen(spell_out(kana)).replace("-", "ー")
    return (romaji.from_kana(loose) or "").replace("ei", "e")


class _Pairs:
    """Kept as a text for each beginning of a key, which takes a tenth of the memory that a dictionary would."""

    def __init__(self, beginning: int) -> None:
        self._beginning = beginning
        self._lines: dict[str, str] = defaultdict(lambda: "\n")

    def add(self, keys: str, values: str) -> None:
        """Each key has each value. Several of either are divided by spaces."""
        for key in keys.split():
            self._lines[key[: self._beginning]] += f"{key} {values}\n"

    def values_of(self, key: str) -> list[str]:
        lines = "" if " " in key else self._lines.get(key[: self._beginning], "")
        values = []
        start = lines.find(f"\n{key} ")
        while start >= 0:
            end = lines.index("\n", start + 1)
            values += lines[start + len(key) + 2 : end].split()
            start = lines.find(f"\n{key} ", end)
        return list(dict.fromkeys(values))


def _folded_rows(table: str) -> Iterator[list[str]]:
    with (files("shared") / "data" / table).open(encoding="utf-8") as file:
        file.readline()
        # Many are folded as one text, which is far quicker than name by name.
        while rows := list(islice(file, _ROWS_AT_A_TIME)):
            text = "".join(rows).rstrip().replace("\n", "|")
            yield from (row.split(",") for row in spell_out(fold(text)).split("|"))


class _Dictionary(NamedTuple):
    readings: _Pairs
    common_writings: _Pairs
    further_writings: _Pairs


@cache
def _dictionary() -> _Dictionary:
    """The first table has the common names, and so its answers come first."""
    names = _Dictionary(_Pairs(beginning=1), _Pairs(beginning=2), _Pairs(beginning=2))
    for written, readings in _folded_rows("name_readings.csv"):
        names.readings.add(written, readings)
        names.common_writings.add(readings, written)
    for reading, writings in _folded_rows("further_names.csv"):
        names.readings.add(writings, reading)
        names.further_writings.add(reading, writings)
    return names


@memoized
def readings_of(written: str) -> list[str]:
    """In katakana, of a folded surname or given name. The commonest comes first."""
    return _dictionary().readings.values_of(spell_out(written))


@memoized
def writings_of(reading: str) -> list[str]:
    """The names in kanji that have this folded reading. The commonest comes first, and the rarest may be left out."""
    spellings = dict.fromkeys([reading, reading.replace("ー", "ウ"), reading.replace("ー", "イ")])
    names = _dictionary()
    common = [written for spelling in spellings for written in names.common_writings.values_of(spelling)]
    further = [written for spelling in spellings for written in names.further_writings.values_of(spelling)]
    return list(dict.fromkeys(common + further))[: max(len(common), _ENOUGH_WRITINGS)]


@cache
def _readings_by_character() -> dict[str, tuple[str, ...]]:
    rows = (files("shared") / "data/character_readings.csv").read_text(encoding="utf-8").splitlines()[1:]
    return {row[0]: tuple(row[2:].split()) for row in rows}


def readings_of_character(character: str) -> tuple[str, ...]:
    """In a name, loosened as the character must be. A kana is also read as itself."""
    return (*_readings_by_character().get(character, ()), character)


def characters_unexplained(written: str, reading: str) -> int | None:
    """For a name that no dictionary has: whether its characters, one by one, give the reading. Both are loosened.

    0 if they do, 1 if all but one do, and None otherwise.
    """
    # How far into the reading the characters so far can have come, with none unexplained and with one.
    exact, but_for_one = {0}, set[int]()
    for character in spell_out(written):
        readings = readings_of_character(character)
        but_for_one = _places_after(readings, reading, but_for_one)
        for place in exact:
            but_for_one.update(range(place + 1, place + _LONGEST_READING_OF_A_CHARACTER + 1))
        exact = _places_after(readings, reading, exact)
        if not (exact or but_for_one):
            return None
    if len(reading) in exact:
        return 0
    return 1 if len(reading) in but_for_one else None


def _places_after(readings: tuple[str, ...], reading: str, places: set[int]) -> set[int]:
    after: set[int] = set()
    for place in places:
        if reading.startswith(readings, place):
            after.update(place + len(each) for each in readings if reading.startswith(each, place))
    return after
