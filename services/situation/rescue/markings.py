"""The marking of 第3 4, laid out on a square of 1,000 units, and as SVG. Pure functions."""

import re
from html import escape
from typing import NamedTuple

from services.situation.rescue.searches import HAZARDS, Search, Structure
from shared.paper.clusters import syllables
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, file_language

SIDE = 1000
SQUARE = (290, 290, 420)
RADIUS = 485
STROKE = 10
ORANGE = "#c74700"
_LEADING = 1.2
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")


class Place(NamedTuple):
    """A box, by its middle."""

    x: int
    y: int
    width: int
    height: int
    largest: int
    name: Bilingual


# Nothing lies across the middle, where the line of completion goes.
PLACES = {
    "hazards": Place(500, 190, 560, 170, 52, Bilingual("危険情報", "Hazards")),
    "entry": Place(500, 345, 390, 84, 70, Bilingual("進入の可否", "GO / NO GO")),
    "team": Place(500, 438, 390, 100, 42, Bilingual("活動隊名", "Team")),
    "started": Place(500, 565, 390, 60, 44, Bilingual("活動開始日時", "Start")),
    "ended": Place(500, 645, 390, 60, 44, Bilingual("活動終了日時", "End")),
    "rescued": Place(160, 425, 220, 132, 110, Bilingual("（生存）救出者数", "Rescued")),
    "dead": Place(840, 425, 220, 132, 110, Bilingual("遺体収容数", "Dead")),
    "missing": Place(500, 800, 400, 132, 110, Bilingual("行方不明者（要救助者）数", "Missing")),
}


class Marking(NamedTuple):
    texts: dict[str, str]
    circle: bool = False
    line: bool = False


class TextLine(NamedTuple):
    place: str
    text: str
    x: float
    baseline: float
    size: int


def hazards_in_words(structure: Structure) -> dict[str, Bilingual]:
    """Where no English was given, the Japanese stands: a hazard must not be left out."""
    named: dict[str, Bilingual] = {key: HAZARDS[key] for key in structure.hazards}
    return named | {each.key: Bilingual(each.ja or each.en, each.en or each.ja) for each in structure.other_hazards}


def marking_of(search: Search, language: Language) -> Marking:
    """The team and its times are inside the square. Around it are the structure's hazards and people."""
    whole = search.whole
    hazards = (each.written(language) for each in hazards_in_words(whole).values())
    texts = {
        "hazards": Bilingual("、", ", ").written(language).join(hazards),
        "entry": (Bilingual("可", "GO") if search.entry_allowed else Bilingual("不可", "NO GO")).written(language),
        "team": Bilingual(search.team, search.team_en or search.team).written(language),
        "started": f"{search.started_at:%Y%m%dT%H%M}",
        "ended": f"{search.ended_at:%Y%m%dT%H%M}" if search.ended_at else None,
        "rescued": whole.rescued,
        "dead": whole.dead,
        "missing": whole.missing,
    }
    shown = {place: _UNPRINTABLE.sub(" ", str(text)) for place, text in texts.items() if text not in (None, "")}
    return Marking(shown, circle=search.state != "under_way", line=whole.state == "complete")


def _character_ems(character: str) -> float:
    if not character.isascii() or character in "MWmw@%":
        return 1
    return 0.76 if character.isupper() else 0.66


def _ems(text: str) -> float:
    """No narrower than the widest common sans-serif would set it."""
    return sum(map(_character_ems, text))


def _wrap(text: str, ems: float) -> list[str]:
    lines = [""]
    for phrase in re.findall("[^、 ]+[、 ]*", text):
        for piece in [phrase] if _ems(phrase) <= ems else syllables(phrase):
            if lines[-1] and _ems((lines[-1] + piece).rstrip()) > ems:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def lay_out_text(marking: Marking) -> list[TextLine]:
    """Each text as large as its place allows."""
    found = []
    for name, text in marking.texts.items():
        place = PLACES[name]
        for size in range(place.largest, 7, -1):
            lines = _wrap(text, place.width / size)
            if len(lines) * size * _LEADING <= place.height and (len(lines) == 1 or name in ("hazards", "team")):
                break
        first = place.y - (len(lines) - 1) * size * _LEADING / 2 + size * 0.38
        found += [TextLine(name, line, place.x, first + n * size * _LEADING, size) for n, line in enumerate(lines)]
    return found


def in_words(marking: Marking, language: Language) -> str:
    said = [f"{PLACES[name].name.written(language)}: {text}" for name, text in marking.texts.items()]
    if marking.circle:
        said.append(Bilingual("円（活動終了）", "Circle (work ended)").written(language))
    if marking.line:
        said.append(Bilingual("水平線（救出完了）", "Line (everyone is out)").written(language))
    return " / ".join(said)


def as_svg(marking: Marking, language: Language, drill: bool) -> str:
    x, y, side = SQUARE
    middle = SIDE // 2
    shapes = [f'<rect x="{x}" y="{y}" width="{side}" height="{side}"/>']
    if marking.circle:
        shapes.append(f'<circle cx="{middle}" cy="{middle}" r="{RADIUS}"/>')
    if marking.line:
        shapes.append(f'<line x1="0" y1="{middle}" x2="{SIDE}" y2="{middle}"/>')
    texts = [
        f'<text class="{each.place}" x="{each.x}" y="{each.baseline:.0f}" font-size="{each.size}">'
        f"{escape(each.text)}</text>"
        for each in lay_out_text(marking)
    ]
    if drill:
        texts.append(f'<text x="95" y="60" font-size="52">{Bilingual("訓練", "DRILL").written(language)}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE}" role="img" class="marking" '
        f'lang="{file_language(language)}"><title>{escape(in_words(marking, language))}</title>'
        f'<g fill="none" stroke="{ORANGE}" stroke-width="{STROKE}">{"".join(shapes)}</g>'
        '<g fill="#1a1a1a" font-family="Noto Sans JP, Noto Sans CJK JP, sans-serif" font-weight="700" '
        f'text-anchor="middle">{"".join(texts)}</g></svg>'
    )
