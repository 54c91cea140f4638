"""Tells a file's kind from its content, since its name may be wrong or missing."""

import io
import re
from contextlib import ExitStack
from hashlib import sha256
from typing import BinaryIO

from shared.rosters.files import markup
from shared.rosters.files.ods import read_ods
from shared.rosters.files.pfif import read_pfif
from shared.rosters.files.sheets import LARGEST_FILE, MOST_SHEETS, Sheet, refusal, too_many
from shared.rosters.files.text import read_text
from shared.rosters.files.xls import read_xls
from shared.rosters.files.xlsx import read_xlsx
from shared.translations.phrases import _

_MARKUP = re.compile(
    rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<(?:\?xml|!|html|table|feed|rss|(?:\w+:)?pfif)", re.IGNORECASE
)
_NOT_A_TABLE = (b"\x1f\x8b", b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"7z\xbc\xaf", b"{\\rtf")


def _workbook(file: BinaryIO, stack: ExitStack) -> list[Sheet] | None:
    with markup.or_damaged():
        archive = stack.enter_context(markup.open_archive(file))
        names = archive.namelist()
        if "content.xml" in names:
            return read_ods(archive, stack)
        return read_xlsx(archive, stack) if "_rels/.rels" in names and "word/document.xml" not in names else None


def _sheets(file: BinaryIO, stack: ExitStack) -> list[Sheet] | None:
    file.seek(0)
    start = file.read(512)
    if start.startswith(b"PK\x03\x04"):
        return _workbook(file, stack)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(file)
    if _MARKUP.match(start.replace(b"\0", b"")):
        return [sheet._replace(has_fixed_statuses=True) for sheet in read_pfif(file, stack)]
    return None if start.startswith(_NOT_A_TABLE) else read_text(file)


def open_sheets(file: BinaryIO, stack: ExitStack) -> list[Sheet]:
    if file.seek(0, io.SEEK_END) > LARGEST_FILE:
        size = LARGEST_FILE >> 20
        raise refusal(_("A file may have {size} MiB at most. Split it.", size=size))
    sheets = _sheets(file, stack)
    if sheets is None:
        raise refusal(_("This is not a table. Send CSV, TSV, xlsx, xls, ods or PFIF, and do not compress it."))
    if len(sheets) > MOST_SHEETS:
        raise too_many(MOST_SHEETS, _("sheets"))
    return sheets


def fingerprint_of(file: BinaryIO) -> str:
    file.seek(0)
    digest = sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()
