"""CSV and TSV, in the encodings and with the separators that offices save."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

from shared.japanese.detection import find_encoding
from shared.japanese.encodings import EUC_JP, ISO_2022_JP, SHIFT_JIS, decode_blocks, decode_leniently
from shared.problems import Unreadable
from shared.rosters.files.sheets import Row, Sheet, refusal
from shared.translations.phrases import _

_LONGEST_LINE = 1024 * 1024
_SAMPLE = 64 * 1024
_SEPARATORS = ",\t;|"
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
# A browser sends a form's 𠮷 like this, when the page's encoding lacks it.
_CHARACTER_REFERENCE = re.compile(r"&#(\d{3,6});")


def _character(reference: re.Match[str]) -> str:
    character = chr(int(reference[1]))
    return character if character.isalpha() and not character.isascii() else reference[0]


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    while block := file.read(_SAMPLE):
        yield block


def _lines_by_block(file: BinaryIO, encoding: str) -> Iterator[list[str]]:
    unfinished = ""
    for text in decode_blocks(_blocks(file), encoding):
        # The last line may go on in the next block, if only with the LF of its CRLF.
        *lines, unfinished = io.StringIO(unfinished + text, newline="").readlines() or [""]
        yield lines
        if len(unfinished) >= _LONGEST_LINE:
            raise csv.Error
    if unfinished:
        yield [unfinished]


def _cleaned(lines: list[str], encoding: str) -> list[str]:
    text = "".join(lines)
    if "\ufeff" in text or "\x1a" in text:  # These marks are left by joining files, and by DOS.
        lines = [line.lstrip("\ufeff").removesuffix("\x1a") for line in lines]
    if encoding in (SHIFT_JIS, EUC_JP, ISO_2022_JP) and "&#" in text:
        lines = [_CHARACTER_REFERENCE.sub(_character, line) for line in lines]
    return lines


def _find_separator(sample: str) -> str:
    """The one that cuts the most rows into one number of cells."""

    def evidence(separator: str) -> int:
        widths: list[int] = []
        with suppress(csv.Error):
            widths += map(len, islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200))
        return max((widths.count(width) * (width - 1) for width in set(widths) if width), default=0)

    best = max(_SEPARATORS, key=evidence)
    # A comma in NGUYEN, Van An or in an address is chance. A tab in the first row of several is not.
    return "\t" if evidence("\t") * 3 > evidence(best) else best


def _rows(file: BinaryIO, encoding: str, separator: str, declared: bool) -> Iterator[Row]:
    number = 0
    lines = chain.from_iterable(_cleaned(block, encoding) for block in _lines_by_block(file, encoding))
    try:
        reader = csv.reader(islice(lines, declared, None), delimiter=separator, strict=True, skipinitialspace=True)
        for number, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                yield number, cells
    except csv.Error:
        raise refusal(
            _(
                'Row {number} does not read as CSV. Look for a quote (") left open, or a cell that is far too long.',
                number=number + 1,
            )
        ) from None


def read_text(file: BinaryIO) -> list[Sheet]:
    try:
        encoding = find_encoding(partial(_blocks, file))
    except Unreadable as error:
        raise refusal(error.phrase) from None
    file.seek(0)
    sample = decode_leniently(file.read(_SAMPLE), encoding)
    declared = _DECLARED.match(sample)  # Excel obeys this line and does not show it.
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _find_separator(sample)
    return [Sheet("", partial(_rows, file, encoding, separator, bool(declared)), is_text=True)]
