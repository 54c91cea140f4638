"""A 個人番号 or a 住民票コード, which a resident register holds and anpi may not."""

import re
from collections.abc import Iterator

from shared.rosters.files.sheets import Row

# The field of a column that holds them. Its cells are blanked.
PERSONAL_NUMBER = "personal_number"
MASK = "************"

_GAP = r"[\s\-－‐−ー]"
# After a plus sign, twelve digits are a telephone number.
_TWELVE_DIGITS = re.compile(rf"\d(?<![\d+＋]\d)\d{{3}}{_GAP}?\d{{4}}{_GAP}?\d{{4}}(?!\d)")
_LABELLED = re.compile(rf"((?:個人番号|マイナンバー|ﾏｲﾅﾝﾊﾞｰ|住民票(?:コード|ｺｰﾄﾞ))\D{{0,3}})\d(?:{_GAP}?\d){{9,11}}")
_WEIGHTS = (6, 5, 4, 3, 2, 7, 6, 5, 4, 3, 2)


def _masked_if_valid(found: re.Match[str]) -> str:
    *digits, check_digit = map(int, filter(str.isdecimal, found[0]))
    remainder = sum(map(int.__mul__, digits, _WEIGHTS)) % 11
    expected = 0 if remainder <= 1 else 11 - remainder
    return MASK if check_digit == expected else found[0]


def _masked(cell: str) -> str:
    if len(cell) < 12:
        return cell
    masked = _TWELVE_DIGITS.sub(_masked_if_valid, _LABELLED.sub(rf"\1{MASK}", cell))
    return cell if masked == cell else masked  # A workbook's cell is more than its text.


def without_personal_numbers(rows: Iterator[Row]) -> Iterator[Row]:
    """Masks those that have a valid check digit, and any that follow their name."""
    for number, cells in rows:
        yield number, list(map(_masked, cells))
