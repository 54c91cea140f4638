"""What the five forms say alike."""

import re
from collections.abc import Sequence
from datetime import datetime

from shared.incidents import Incident
from shared.japanese import nationalities
from shared.japanese.dates import JAPAN, in_era
from shared.paper.parts import PORTRAIT, Choice, Document, Row, Text, paragraph
from shared.sheets.wording import VALUES

BLANK_DAY = "　　　　年　　　月　　　日"
BLANK_TIME = "　　　　年　　月　　日　　時　　分"

_ARTICLES = {1: 1, 2: 1, 3: 2, 4: 3, 5: 4}


def official_form(
    number: int, title: str, incident: Incident, rows: Sequence[Row], width: float = PORTRAIT
) -> Document:
    corner = [Text(f"様式第{number}号（第{_ARTICLES[number]}条関係）")]
    if incident.law == "disaster":
        corner.append(Text("災害対策基本法第86条の15に基づく事務に、安否情報省令の様式を準用", 8))
    heading = paragraph(Text(title, 15, align="centre"), width=width, height=12)
    return Document(title, [heading, *rows], corner, f"事案：{incident.name}", incident.drill, width)


def time_in_words(moment: datetime) -> str:
    moment = moment.astimezone(JAPAN)
    return f"{in_era(moment.date())} {moment.hour}時{moment.minute:02}分"


def lines_of(*lines: tuple[str, str | None]) -> str:
    """Each label with its value, for those that have one."""
    return "\n".join(label + value for label, value in lines if value)


def word_for(field: str, value: str | None) -> str | None:
    return VALUES[field][value] if value else None


def address_in_words(postal_code: str | None, address: str | None) -> str:
    code = "〒" + re.sub(r"^(\d{3})(\d{4})$", r"\1-\2", postal_code) if postal_code else None
    return "　".join(filter(None, [code, address]))


def location_in_words(place: str | None, kind: str | None, address: str | None) -> str:
    kind = word_for("location_kind", kind)
    return lines_of(("", f"{place or ''}（区分：{kind}）" if kind else place), ("所在地：", address))


def nationality_choice(nationality: str | None) -> Choice:
    if nationality and nationalities.country_of(nationality) == nationalities.JAPAN:
        return Choice(["日本", "その他"], "日本", "")
    return Choice(["日本", "その他"], "その他" if nationality else None, nationality or "")
