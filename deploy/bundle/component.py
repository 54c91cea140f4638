"""Something of a third party's that the bundle holds."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent.parent
LOCKS = Path(__file__).parent / "locks"
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice|patents)", re.IGNORECASE)


class Component(NamedTuple):
    kind: str  # CycloneDX's type.
    name: str
    version: str
    origin: str
    # Where it is in the bundle.
    place: str
    licence: str
    # By file name.
    licence_texts: dict[str, str]
    purl: str = ""
    sha256: str = ""
    go_sum: str = ""


def text_of(contents: bytes) -> str:
    return contents.decode(errors="replace").replace("\r\n", "\n").strip()
