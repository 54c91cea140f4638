"""The number that opens the four items. A wrong one costs a try, so its shape is checked before the card sees it."""

import re
from dataclasses import dataclass, field

from anpi.card import refusals

_VERIFICATION_NUMBER_B = bytes.fromhex("0015")
_PIN = bytes.fromhex("0011")
_KEY_FILES = {14: _VERIFICATION_NUMBER_B, 4: _PIN}
_INDIVIDUAL_NUMBER_DIGITS = 12
# Not NFKC, which would also make digits of ① and ².
_NARROW = str.maketrans("０１２３４５６７８９", "0123456789")
_SEPARATORS = re.compile(r"[\s\-‐‑‒–—―−－ーｰ]")


@dataclass(frozen=True)
class Number:
    key_file: bytes
    digits: bytes = field(repr=False)


def read_number(typed: str) -> Number:
    digits = _SEPARATORS.sub("", typed).translate(_NARROW)
    if not re.fullmatch("[0-9]+", digits):
        raise refusals.invalid_number()
    if len(digits) == _INDIVIDUAL_NUMBER_DIGITS:
        raise refusals.individual_number()
    if len(digits) not in _KEY_FILES:
        raise refusals.invalid_number()
    return Number(_KEY_FILES[len(digits)], digits.encode())
