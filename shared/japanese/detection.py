"""Finds the encoding of a text that does not declare one. One that could be read in two ways is refused."""

import codecs
import re
from collections.abc import Callable, Iterable

from shared.japanese.encodings import (
    EUC_JP,
    ISO_2022_JP,
    REPLACEMENT,
    SHIFT_JIS,
    Undecodable,
    decode_blocks,
    decode_leniently,
)
from shared.problems import Unreadable
from shared.translations.phrases import _

# Each call goes through the text from its start.
Blocks = Callable[[], Iterable[bytes]]

_SAMPLE = 64 * 1024
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "[,;|\t\r\n]"
_JIS_ESCAPE = re.compile(rb"\x1b(?:\$[B@]|\(I)")
_NOT_PLAIN_ASCII = re.compile(rb"[\x1b\x80-\xff]")
# Kana, and the kanji that are commonest in headings, names and addresses. Misread text has few of them.
_USUAL = re.compile(
    "[ぁ-ヶ氏名前住所性別年月日男女生県市町村区丁目番地号避難者担当入力管理整窓口"
    "田藤山野川木井本中小大原松佐橋島高髙崎﨑谷上下林岡石吉伊加渡辺鈴森池清水子美郎太一二三夫雄恵和]"
)
# In Japanese, far more than one character in this many is a usual one.
_CHANCE = 8
# Latin letters with accents, in a Western code page, turn into kanji that run into the letters around them.
_WESTERN = re.compile("[a-z]{2}[^\x00-\x7f]|[^\x00-\x7f][a-z]{2}")
# What other encodings look like as Shift_JIS: half-width punctuation, voicing marks and small kana out of place,
# and kanji in the middle of half-width kana.
_JUMBLED = re.compile(
    "[｡｢｣､]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ|[\ue000-\uf8ff][ｦ-ﾝ]"
    "|(?<![ｲｳｸｼｽﾁﾂﾃﾄﾌﾆﾞ])[ｧ-ｫ]|(?<![ｷｼﾁﾃﾆﾋﾌﾐﾘﾞﾟ])[ｬ-ｮ]|[ｦ-ﾝ][\u4e00-\u9fff]+[ｦ-ﾝ]"
)


def _unicode_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    wide = {each: len(re.findall(_SEPARATORS, decode_leniently(start, each))) for each in ("utf-16-le", "utf-16-be")}
    if 2 * max(wide.values()) > len(re.findall(_SEPARATORS.encode(), start)):
        return max(wide, key=wide.__getitem__)
    return None


def _telling_sample(blocks: Blocks) -> bytes:
    """From just before the first character that is not ASCII, however far down that is."""
    sample = b""
    for block in blocks():
        if sample:
            sample += block
        elif found := _NOT_PLAIN_ASCII.search(block):
            sample = block[max(0, found.start() - 2) :]
        if len(sample) >= _SAMPLE:
            break
    return sample[:_SAMPLE]


def _first_bad_line(blocks: Blocks, encoding: str) -> int | None:
    try:
        for _text in decode_blocks(blocks(), encoding):
            pass
    except Undecodable as error:
        return error.lineno
    return None


def _how_japanese(text: str) -> int:
    """Zero unless it has more usual characters than chance gives, and more of them than broken ones."""
    usual = len(_USUAL.findall(text))
    beyond_ascii = len(re.findall("[^\x00-\x7f\uff61-\uff9f]", text))
    return usual if usual * _CHANCE >= beyond_ascii and usual > text.count(REPLACEMENT) else 0


def _likeliest_encoding(sample: bytes) -> str:
    """For a text that is not all UTF-8. Almost any bytes are valid Shift_JIS, so being valid is not enough."""
    readings = {each: decode_leniently(sample, each) for each in ("utf-8", SHIFT_JIS, EUC_JP)}
    scores = {each: _how_japanese(text) for each, text in readings.items()}
    best = max(scores, key=scores.__getitem__)
    if REPLACEMENT not in readings["utf-8"] and not readings["utf-8"].isascii():
        return "utf-8"
    # Two half-width katakana make one usual kanji of EUC-JP by chance.
    if scores[best] > (1 if best == EUC_JP and REPLACEMENT not in readings[SHIFT_JIS] else 0):
        return best
    if _WESTERN.search(readings[SHIFT_JIS]):
        return "utf-8"
    # Korean and Chinese files are often valid EUC-JP too.
    if REPLACEMENT not in readings[EUC_JP] or _JUMBLED.search(readings[SHIFT_JIS]):
        raise Unreadable(_('This text could be in more than one encoding. Save it again as "CSV UTF-8".'))
    return SHIFT_JIS


def find_encoding(blocks: Blocks) -> str:
    """The whole text is valid in the encoding that is returned. Raises `Unreadable`."""
    start = next(iter(blocks()), b"")[:_SAMPLE]
    encoding = _unicode_encoding(start)
    if not encoding:
        sample = _telling_sample(blocks)
        if _JIS_ESCAPE.search(sample):
            encoding = ISO_2022_JP
        elif _first_bad_line(blocks, "utf-8") is None:
            return "utf-8"
        else:
            encoding = _likeliest_encoding(sample)
    if line := _first_bad_line(blocks, encoding):
        raise Unreadable(
            _(
                'Line {line} is not in the encoding of a Japanese file. Mend it, or save again as "CSV UTF-8".',
                line=line,
            )
        )
    return encoding


def decode_text(content: bytes) -> str:
    """Raises `Unreadable`."""
    return "".join(decode_blocks([content], find_encoding(lambda: [content])))
