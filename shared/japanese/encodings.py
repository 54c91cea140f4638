"""Text in the encodings of Japanese offices, decoded as the WHATWG Encoding Standard does.

Python's own `euc_jp` and `iso2022_jp` lack the characters that Windows added, such as 髙 and ①, and `euc_jis_2004` has
other characters in their places.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, product

SHIFT_JIS, EUC_JP, ISO_2022_JP = "shift_jis", "euc-jp", "iso-2022-jp"
_LABELS = {
    SHIFT_JIS: "csshiftjis ms932 ms_kanji shift-jis shift_jis sjis windows-31j x-sjis cp932",
    EUC_JP: "cseucpkdfmtjapanese euc-jp x-euc-jp cp51932",
    ISO_2022_JP: "csiso2022jp iso-2022-jp",
}
_XML_LABEL = re.compile(rb"""<\?xml[^>]*?\sencoding\s*=\s*["']([\w.-]+)["']""")
_EUC_PIECE = re.compile(rb"[\x00-\x7f]+|\x8f..|..|.", re.DOTALL)
_EUC_UNFINISHED = re.compile(rb"\x8f?[\x80-\xff]|\x8f")
_NOT_IN_SHIFT_JIS = re.compile("[\uf8f0-\uf8f3]")  # What Python makes of the bytes A0, FD, FE and FF.
_ESCAPE = re.compile(rb"(\x1b.{0,2})", re.DOTALL)
_ASCII = b"\x1b(B"
_ROMAN = b"\x1b(J"
_KATAKANA = b"\x1b(I"
_KANJI = (b"\x1b$@", b"\x1b$B")
_CELLS_IN_A_ROW = 94
REPLACEMENT = "\ufffd"


class Undecodable(ValueError):
    """`lineno` counts from 1, and is named as in the XML parser's errors."""

    def __init__(self, lineno: int) -> None:
        super().__init__(f"line {lineno}")
        self.lineno = lineno


def _in_shift_jis(row: int, cell: int) -> bytes:
    lead, trail = divmod(row * _CELLS_IN_A_ROW + cell, 2 * _CELLS_IN_A_ROW)
    return bytes([lead + (0x81 if lead < 0x1F else 0xC1), trail + (0x40 if trail < 0x3F else 0x41)])


@cache
def _euc_characters() -> dict[bytes, str]:
    """The standard gives the three encodings one table, which is that of Windows' Shift_JIS."""
    characters = {bytes([0x8E, byte]): chr(0xFF61 + byte - 0xA1) for byte in range(0xA1, 0xE0)}
    for row, cell in product(range(_CELLS_IN_A_ROW), repeat=2):
        pair = bytes([0xA1 + row, 0xA1 + cell])
        with suppress(UnicodeDecodeError):
            characters[pair] = _in_shift_jis(row, cell).decode("cp932")
        with suppress(UnicodeDecodeError):
            characters[b"\x8f" + pair] = (b"\x8f" + pair).decode("euc_jp")  # JIS X 0212.
    return characters | {b"\x8f\xa2\xb7": "～"}


class _Decoder:
    """Takes a text block by block, and gives `REPLACEMENT` for bytes that are no character."""

    def decode(self, block: bytes, final: bool) -> str:
        raise NotImplementedError


class _ShiftJis(_Decoder):
    def __init__(self) -> None:
        self._windows = codecs.getincrementaldecoder("cp932")("replace")

    def decode(self, block: bytes, final: bool) -> str:
        return _NOT_IN_SHIFT_JIS.sub(REPLACEMENT, self._windows.decode(block, final))


class _EucJp(_Decoder):
    def __init__(self) -> None:
        self._unfinished = b""

    def decode(self, block: bytes, final: bool) -> str:
        pieces = _EUC_PIECE.findall(self._unfinished + block)
        self._unfinished = pieces.pop() if pieces and not final and _EUC_UNFINISHED.fullmatch(pieces[-1]) else b""
        characters = _euc_characters()
        return "".join([piece.decode() if piece.isascii() else characters.get(piece, REPLACEMENT) for piece in pieces])


class _Iso2022Jp(_Decoder):
    def __init__(self) -> None:
        self._mode = _ASCII
        self._unfinished = b""

    def decode(self, block: bytes, final: bool) -> str:
        pieces = [piece for piece in _ESCAPE.split(self._unfinished + block) if piece]
        self._unfinished = b""
        text = []
        for number, piece in enumerate(pieces, 1):
            more_may_come = number == len(pieces) and not final
            if piece in (_ASCII, _ROMAN, _KATAKANA, *_KANJI):
                self._mode = piece
            elif piece.startswith(b"\x1b") and more_may_come and len(piece) < len(_ASCII):
                self._unfinished = piece
            elif piece.startswith(b"\x1b"):
                text.append(REPLACEMENT)
            elif self._mode in _KANJI and len(piece) % 2 and more_may_come:
                text.append(self._in_this_mode(piece[:-1]))
                self._unfinished = piece[-1:]
            else:
                text.append(self._in_this_mode(piece))
        return "".join(text)

    def _in_this_mode(self, run: bytes) -> str:
        if self._mode == _KATAKANA:
            return "".join(chr(0xFF61 + byte - 0x21) if 0x21 <= byte <= 0x5F else REPLACEMENT for byte in run)
        if self._mode in _KANJI:
            as_euc = bytes(byte + 0x80 if 0x21 <= byte <= 0x7E else 0xFF for byte in run)
            return _EucJp().decode(as_euc, final=True)
        text = re.sub("[\x0e\x0f]", REPLACEMENT, run.decode("ascii", "replace"))
        return text.replace("\\", "¥").replace("~", "‾") if self._mode == _ROMAN else text


_DECODERS: dict[str, type[_Decoder]] = {SHIFT_JIS: _ShiftJis, EUC_JP: _EucJp, ISO_2022_JP: _Iso2022Jp}


def decode_leniently(sample: bytes, encoding: str) -> str:
    if encoding in _DECODERS:
        return _DECODERS[encoding]().decode(sample, final=False)
    return codecs.getincrementaldecoder(encoding)("replace").decode(sample)


def decode_blocks(blocks: Iterable[bytes], encoding: str) -> Iterator[str]:
    """`encoding` is one of the three above, or Python's name for a form of Unicode. Raises `Undecodable`."""
    is_japanese = encoding in _DECODERS
    decoder = _DECODERS[encoding]() if is_japanese else codecs.getincrementaldecoder(encoding)()
    line = 1
    for block in chain(filter(None, blocks), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            raise Undecodable(line + error.object[: error.start].count(b"\n")) from None
        except UnicodeError:
            raise Undecodable(line) from None
        if is_japanese and REPLACEMENT in text:
            raise Undecodable(line + text.count("\n", 0, text.index(REPLACEMENT)))
        line += text.count("\n")
        yield text


def readable_xml(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The parser knows no Japanese encoding, so a document that declares one is handed over as UTF-8."""
    first = next(blocks, b"")
    declared = _XML_LABEL.match(first)
    label = declared[1].decode().lower() if declared else ""
    encoding = next((each for each, labels in _LABELS.items() if label in labels.split()), None)
    if not declared or not encoding:
        return chain([first], blocks)
    relabelled = first[: declared.start(1)] + b"UTF-8" + first[declared.end(1) :]
    if not first.isascii() and REPLACEMENT not in decode_leniently(first, "utf-8"):
        return chain([relabelled], blocks)  # An editor saved it as UTF-8, and left the declaration.
    return map(str.encode, decode_blocks(chain([relabelled], blocks), encoding))
