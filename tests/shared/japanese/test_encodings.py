import pytest

from shared.japanese.detection import decode_text
from shared.japanese.encodings import EUC_JP, ISO_2022_JP, SHIFT_JIS, Undecodable, decode_blocks
from shared.problems import Unreadable


@pytest.mark.parametrize(
    ("encoding", "content"),
    [
        (SHIFT_JIS, b"\xfb\xfc\xfa\xb1\x87\x40\x81\x7c\x81\x60\xb1a"),
        (SHIFT_JIS, b"\xee\xe0\xed\x95\x87\x40\x81\x7c\x81\x60\xb1a"),
        (EUC_JP, b"\xfc\xe2\xf9\xf5\xad\xa1\xa1\xdd\xa1\xc1\x8e\xb1a"),
        (ISO_2022_JP, b"\x1b$B|byu-!!]!A\x1b(I1\x1b(Ba"),
    ],
)
def test_the_characters_that_windows_added_wherever_a_block_ends(encoding, content):
    for cut in range(len(content)):
        assert "".join(decode_blocks([content[:cut], content[cut:]], encoding)) == "髙﨑①－～ｱa"


@pytest.mark.parametrize(
    ("encoding", "content"),
    [
        (SHIFT_JIS, b"\xa0"),
        (SHIFT_JIS, b"\x88"),
        (EUC_JP, b"\xcf\xf2"),
        (EUC_JP, b"\x8f\xb0"),
        (ISO_2022_JP, b"\x1b$B0"),
    ],
)
def test_bytes_that_are_no_character_are_refused_with_their_line(encoding, content):
    with pytest.raises(Undecodable, match="line 3"):
        list(decode_blocks([b"a\n", b"b\n" + content], encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "euc_jp", "iso2022_jp_ext", "utf-16"])
@pytest.mark.parametrize(
    "text", ["Name\n山田 花子\n", "Name\n" + "Ann Lee\n" * 9000 + "佐藤 一郎\n", "氏名\nｸﾝﾚﾝ ﾊﾅ\n"], ids=len
)
def test_the_encoding_is_found_from_the_names_alone_however_far_down(encoding, text):
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize("text", ["Name\nｸﾝﾚﾝ ﾀﾛｳ\n", "Name\n鷲見 蓮\n", "Name\nｸﾞｪﾝ ｳﾞｧﾝ ﾁｮｳ\nｼﾞｪｼｶ ﾌｧﾑ\n"])
def test_shift_jis_needs_no_common_character(text):
    assert decode_text(text.encode("cp932")) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("김민준\n박서연", "euc_kr"), ("张伟\n陈静", "gbk"), ("鷲見 蓮", "euc_jp"), ("วิชัย บุญมา", "cp874")],
)
def test_text_that_could_be_in_another_encoding_is_refused(text, encoding):
    with pytest.raises(Unreadable, match="more than one encoding"):
        decode_text(f"Name\n{text}\n".encode(encoding))
