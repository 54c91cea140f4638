"""The four items in the card's file. One that is not given properly is left out, never guessed."""

import re
from contextlib import suppress
from datetime import date

from anpi.card import refusals
from anpi.card.tlv import read_values

Items = dict[str, str]

_FOUR_ITEMS, _NAME, _ADDRESS, _BIRTH_DATE, _SEX = 0xFF20, 0xDF22, 0xDF23, 0xDF24, 0xDF25
_SEXES = {"1": "male", "2": "female", "9": "other"}


def _text(value: bytes) -> str:
    text = value.rstrip(b"\x00").decode(errors="replace").strip()
    return "" if re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]", text) else text


def _birth_date(text: str) -> str:
    if re.fullmatch("[0-9]{8}", text):
        with suppress(ValueError):
            return date.fromisoformat(text).isoformat()
    return ""


def read_items(file: bytes) -> Items:
    values = read_values(dict(read_values(file)).get(_FOUR_ITEMS, b""))
    texts = {tag: _text(value) for tag, value in values}
    items = {
        "name": texts.get(_NAME),
        "address": texts.get(_ADDRESS),
        "birth_date": _birth_date(texts.get(_BIRTH_DATE, "")),
        "sex": _SEXES.get(texts.get(_SEX, "")),
    }
    if given := {item: value for item, value in items.items() if value}:
        return given
    raise refusals.unreadable_card()
