"""What anpi's own wheel holds of others': browser libraries, fonts and data tables."""

import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from anpi.failure import Failure
from anpi.programs.conda import sha256_of
from deploy.bundle.component import ROOT, Component, text_of
from tools.copy_assets import ASSETS

_DATA = ROOT / "shared/data"
_LINK = re.compile(r"\[([^]]+)]\(([^)]+)\)")


def _place(file: Path) -> str:
    return f"{file.relative_to(ROOT)}, in anpi's wheel"


def _browser_libraries() -> Iterator[Component]:
    for package, (_, target) in ASSETS.items():
        name, _, version = package.rpartition("@")
        file = ROOT / target
        texts = {"LICENSE": text_of(file.with_name(f"{file.name.split('.')[0]}.LICENSE").read_bytes())}
        purl = f"pkg:npm/{quote(name)}@{version}"
        yield Component("library", name, version, "npm", _place(file), "", texts, purl, sha256_of(file))


def _credits() -> dict[str, tuple[str, str]]:
    """The source and the licence of each file or folder, from the table in the data's README."""
    rows = [line.split(" | ") for line in (_DATA / "README.md").read_text().splitlines() if line.startswith("| `")]
    return {name.strip("|` /"): (source, licence.removesuffix(" |")) for name, _, source, licence in rows}


def _tables_and_fonts() -> Iterator[Component]:
    credited = _credits()
    for file in sorted([*_DATA.glob("*.csv"), *_DATA.glob("fonts/*.ttf")]):
        row = file.relative_to(_DATA).parts[0]
        if row not in credited:
            raise Failure(f"{file} has no source or licence. Add its row to {_DATA / 'README.md'}.")
        source, licence = credited[row]
        texts = {}
        for _, target in _LINK.findall(licence):
            is_a_file = (_DATA / target).is_file()
            texts[target] = text_of((_DATA / target).read_bytes()) if is_a_file else "The terms are at this address."
        named = _LINK.sub(r"\1", licence)
        yield Component("data", file.name, "", source, _place(file), named, texts, sha256=sha256_of(file))


def vendored_components() -> list[Component]:
    return [*_browser_libraries(), *_tables_and_fonts()]
