"""An OpenDocument cell has both its value and the text that was shown. The value counts only as far as it was shown."""

import re
from datetime import datetime

from shared.japanese.folding import narrow
from shared.japanese.numerals import arabic_numerals
from shared.rosters.files.number_formats import written_date
from shared.rosters.files.sheets import plain_number

_CLOCK = re.compile(r"\d+:\d+(?::[\d.]+)?|\d+時(?: ?\d+分)?(?: ?\d+秒)?")
_MONTH_IN_ENGLISH = re.compile("(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_ERA_FIRST = re.compile(r"[明大昭平令]|[mtshr]\.? ?\d")
_ONLY_NOTATION = re.compile(r"-?(?:[1-9][\d,]*|0)(?:\.\d+)?(?:e[+-]\d+|%)?|#+|")


def _parts_shown(text: str, moment: datetime) -> frozenset[str] | None:
    """None where the text does not tell."""
    text = arabic_numerals(narrow(text).lower()).replace("元年", "1年")
    day = _MONTH_IN_ENGLISH.sub(f" {moment.month} ", _CLOCK.sub("", text))
    clock = ["clock"] if _CLOCK.search(text) else []
    numbers = re.findall(r"\d+", day)
    digits = "".join(numbers)
    is_one_whole_date = len(numbers) == 1 and len(digits) >= 6 and digits != f"{moment:%Y%m}"
    if not text.strip("#") or len(numbers) > 2 or is_one_whole_date:
        return frozenset(["year", "month", "day"])
    has_a_year = "年" in day or _ERA_FIRST.match(day) or str(moment.year) in digits
    if has_a_year:
        return frozenset(["year", "month"] if len(numbers) == 2 or len(digits) == 6 else ["year"])
    if sorted(map(int, numbers)) == sorted([moment.month, moment.day]):
        return frozenset(["month", "day", *clock])
    return frozenset(["year", "month"]) if len(numbers) == 2 else None


def shown_value(cell: dict[str, str], text: str, has_a_paragraph: bool) -> str:
    """`cell` has the attributes."""
    if text.startswith("Err:") and "table:formula" in cell:
        return "#VALUE!"
    if "office:date-value" in cell:
        moment = datetime.fromisoformat(cell["office:date-value"])
        parts = _parts_shown(text, moment)
        return written_date(moment, parts) if parts else text
    if "office:value" in cell and _ONLY_NOTATION.fullmatch(text.lower()):
        value = float(cell["office:value"])
        if text.isdigit() or (has_a_paragraph and not text and not value):
            return text
        return plain_number(value)
    return cell.get("office:boolean-value") or text or cell.get("office:string-value", "")
