"""CSV and TSV, in the encodings and with the separators that offices save."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import BinaryIO

from services.intake.rosters.files.sheets import Row, Sheet, refusal

_LONGEST_LINE = 1024 * 1024
_SAMPLE = 64 * 1024
_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16"}
_MARKS |= {codecs.BOM_UTF16_BE: "utf-16"}
_SEPARATORS = ",\t;|"
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_JAPANESE = re.compile("[ぁ-ヶ]|氏名|名前|住所|性別|年月日")


def _first_bad_line(file: BinaryIO, encoding: str) -> int | None:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    while True:
        block = file.read(1 << 20)
        try:
            decoder.decode(block, final=not block)
        except UnicodeError as error:
            return line + (error.object[: error.start].count(b"\n") if isinstance(error, UnicodeDecodeError) else 0)
        if not block:
            return None
        line += block.count(b"\n")


def _likely_encodings(start: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return [encoding]
    if re.search(rb"\x1b\$[B@]", start):
        return ["iso2022_jp_ext"]
    wide = {each: len(re.findall("[,\t\r\n]", start.decode(each, "replace"))) for each in ("utf-16-le", "utf-16-be")}
    if 2 * max(wide.values()) > len(re.findall(b"[,\t\r\n]", start)):
        return [max(wide, key=wide.__getitem__)]

    # Almost any bytes are valid Shift_JIS, so the choice goes by which reading looks like Japanese.
    signs = {each: len(_JAPANESE.findall(start.decode(each, "replace"))) for each in ("utf-8", "cp932", "euc_jis_2004")}
    best = max(signs, key=signs.__getitem__)
    if best == "euc_jis_2004":
        return ["utf-8", best]
    if best == "utf-8" and signs[best]:
        return ["utf-8"]
    # Latin letters with accents, in a Western code page, would turn into kanji that run into the letters around them.
    western = not signs["cp932"] and re.search(
        "[a-z]{2}[^\x00-\x7f]|[^\x00-\x7f][a-z]{2}", start.decode("cp932", "replace")
    )
    return ["utf-8"] if western else ["utf-8", "cp932"]


def find_encoding(file: BinaryIO) -> str:
    file.seek(0)
    bad_lines = []
    for encoding in _likely_encodings(file.read(_SAMPLE)):
        if (line := _first_bad_line(file, encoding)) is None:
            return encoding
        bad_lines.append(line)
    raise refusal(
        f"{max(bad_lines)}行目の文字コードを読めません。その行を直すか、「CSV UTF-8」で保存し直してください。",
        f'Line {max(bad_lines)} is not in the encoding of a Japanese file. Mend it, or save again as "CSV UTF-8".',
    )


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
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    number = 0

    def lines() -> Iterator[str]:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise csv.Error
            yield line.lstrip("\ufeff").removesuffix("\x1a")  # Left by joining files, and by DOS.

    try:
        reader = csv.reader(islice(lines(), declared, None), delimiter=separator, strict=True, skipinitialspace=True)
        for number, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                yield number, cells
    except csv.Error:
        raise refusal(
            f'{number + 1}行目をCSVとして読めません。引用符（"）の閉じ忘れや、長すぎる欄がないか確かめてください。',
            f'Row {number + 1} does not read as CSV. Look for a quote (") left open, or a cell that is far too long.',
        ) from None
    finally:
        if not file.closed:
            text.detach()


def read_text(file: BinaryIO) -> list[Sheet]:
    encoding = find_encoding(file)
    file.seek(0)
    sample = file.read(_SAMPLE).decode(encoding, "replace")
    declared = _DECLARED.match(sample)  # Excel obeys this line and does not show it.
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _find_separator(sample)
    return [Sheet("", partial(_rows, file, encoding, separator, bool(declared)), is_text=True)]
