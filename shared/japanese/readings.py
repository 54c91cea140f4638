"""How surnames and given names are read, by a dictionary. A name has many readings, so these only ever suggest."""

from collections import defaultdict
from functools import cache
from importlib.resources import files

from shared.japanese import romaji
from shared.japanese.folding import fold, loosen, spell_out
from shared.memo import memoized


def sound_of(kana: str) -> str:
    """The same however long vowels, voicing and small kana were written. Empty for anything but folded kana."""
    loose = loosen(spell_out(kana)).replace("-", "ー")
    return (romaji.from_kana(loose) or "").replace("ei", "e")


class _Pairs:
    """Kept as a text for each initial, which takes a tenth of the memory that a dictionary would."""

    def __init__(self) -> None:
        self._lines: dict[str, str] = defaultdict(lambda: "\n")

    def add(self, key: str, value: str) -> None:
        self._lines[key[:1]] += f"{key} {value}\n"

    def values_of(self, key: str) -> list[str]:
        lines = self._lines.get(key[:1], "")
        values = []
        start = lines.find(f"\n{key} ")
        while start >= 0:
            end = lines.index("\n", start + 1)
            values.append(lines[start + len(key) + 2 : end])
            start = lines.find(f"\n{key} ", end)
        return list(dict.fromkeys(values))


@cache
def _dictionary() -> tuple[_Pairs, _Pairs]:
    by_writing, by_reading = _Pairs(), _Pairs()
    rows = (files("shared") / "data/name_readings.csv").read_text(encoding="utf-8").splitlines()[1:]
    # Folded as one text, which is far quicker than name by name.
    for row in spell_out(fold("|".join(rows))).split("|"):
        written, readings = row.split(",")
        for reading in readings.split():
            by_writing.add(written, reading)
            by_reading.add(reading, written)
    return by_writing, by_reading


@memoized
def readings_of(written: str) -> list[str]:
    """In katakana, of a folded surname or given name. The commonest comes first."""
    return _dictionary()[0].values_of(spell_out(written))


@memoized
def writings_of(reading: str) -> list[str]:
    """The names in kanji that have this folded reading. The commonest comes first."""
    spellings = dict.fromkeys([reading, reading.replace("ー", "ウ"), reading.replace("ー", "イ")])
    return [written for spelling in spellings for written in _dictionary()[1].values_of(spelling)]
