"""A CSV file in UTF-8 or CP932, as rows of text."""

import codecs
import csv
import io
from collections.abc import Iterator
from typing import BinaryIO

from shared.problems import Invalid, invalid

LARGEST_FILE = 256 * 1024 * 1024
_LONGEST_LINE = 1024 * 1024
_ENCODINGS = ("utf-8-sig", "cp932")


def _refusal(ja: str, en: str) -> Invalid:
    return invalid("file", ja, en)


def _first_bad_line(file: BinaryIO, encoding: str) -> int | None:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    while True:
        block = file.read(1 << 20)
        try:
            decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        if not block:
            return None
        line += block.count(b"\n")


def find_encoding(file: BinaryIO) -> str:
    if file.seek(0, io.SEEK_END) > LARGEST_FILE:
        size = LARGEST_FILE >> 20
        raise _refusal(
            f"ファイルは{size} MiBまでです。分けてください。", f"A file may have {size} MiB at most. Split it."
        )
    file.seek(0)
    start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"\xff\xfe", b"\xfe\xff")):
        raise _refusal(
            "UTF-8かShift_JISのCSVではありません。Excelでは「CSV UTF-8」で保存してください。",
            'This is not CSV in UTF-8 or Shift_JIS. In Excel, save it as "CSV UTF-8".',
        )
    bad_lines = []
    for encoding in _ENCODINGS[:1] if start.startswith(codecs.BOM_UTF8) else _ENCODINGS:
        if (line := _first_bad_line(file, encoding)) is None:
            return encoding
        bad_lines.append(line)
    raise _refusal(
        f"{max(bad_lines)}行目をUTF-8としてもShift_JISとしても読めません。「CSV UTF-8」で保存し直してください。",
        f'Line {max(bad_lines)} is neither UTF-8 nor Shift_JIS. Save the file again as "CSV UTF-8".',
    )


def read_rows(file: BinaryIO, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with the number that a spreadsheet shows for it."""
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    number = 0

    def lines() -> Iterator[str]:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise csv.Error
            yield line

    try:
        for number, cells in enumerate(csv.reader(lines(), strict=True), 1):
            if any(cell.strip() for cell in cells):
                yield number, cells
    except csv.Error:
        raise _refusal(
            f'{number + 1}行目をCSVとして読めません。引用符（"）の閉じ忘れや、長すぎる欄がないか確かめてください。',
            f'Row {number + 1} does not read as CSV. Look for a quote (") left open, or a cell that is far too long.',
        ) from None
    finally:
        if not file.closed:
            text.detach()
