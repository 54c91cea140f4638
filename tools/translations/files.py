"""Reads and rewrites the .po files, with Babel."""

from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

# Babel's own header has dates, which would change with every update, and stand-ins for people and addresses.
_HEADER = r"""msgid ""
msgstr ""
"Project-Id-Version: anpi\n"
"Language: {language}\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=utf-8\n"
"Content-Transfer-Encoding: 8bit\n"

"""


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def write(path: Path, catalog: Catalog) -> None:
    """Sorted by text and without line numbers, so that moving code about changes little."""
    entries = BytesIO()
    write_po(
        entries, catalog, width=120, omit_header=True, sort_output=True, ignore_obsolete=True, include_lineno=False
    )
    header = _HEADER.format(language=catalog.locale_identifier or path.parent.name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(header + entries.getvalue().decode().rstrip() + "\n", encoding="utf-8")


def update(path: Path, template: Catalog) -> None:
    """A reworded text keeps its old translation, marked as fuzzy. A text that has gone is dropped."""
    if path.exists():
        catalog = read(path)
        catalog.update(template)
    else:
        catalog = Catalog()
        catalog.update(template, no_fuzzy_matching=True)
    write(path, catalog)
