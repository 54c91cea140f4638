"""How exactly a time was written."""

import re
from typing import Literal

from shared.japanese.folding import narrow

_SECONDS = re.compile(r"(?<![+\d])\d{1,2}:\d\d:\d\d|秒|[tT]\d{6}")
_CLOCK = re.compile(r"[:時]|\d[tT]\d")


def precision_of(text: str) -> Literal["day", "minute", "second"]:
    """Of a text that `read_time` takes."""
    text = narrow(text)
    if _SECONDS.search(text):
        return "second"
    return "minute" if _CLOCK.search(text) else "day"
