"""A ruled list."""

from shared.paper.ruled_list import listing
from tests.shared.paper.reading import ATTACK, DRILL, metadata, pages, size_in_millimetres, text


def test_a_list_of_few_columns_is_upright_and_repeats_its_headings():
    rows = [[f"名簿{n:02}番", "輪島市"] for n in range(50)]
    pdf = listing(DRILL, "髙﨑班の一覧", ["9時現在"], ["氏名", "市町村"], rows, ["同意した方のみ"])
    first, second = pages(pdf)
    assert size_in_millimetres(pdf) == (210, 297)
    assert all("氏名市町村" in page and "訓練" in page for page in (first, second))
    assert "9時現在" in first
    assert "名簿49番輪島市同意した方のみ" in second
    assert "髙" not in str(metadata(pdf))


def test_many_columns_turn_the_page_and_one_long_cell_is_printed_whole():
    pdf = listing(ATTACK, "一覧", [], list("ABCDEFG"), [["消防太郎", "", "", "", "", "", "ぬ" * 4000]])
    assert size_in_millimetres(pdf) == (297, 210)
    assert text(pdf).count("ぬ") == 4000


def test_an_empty_list_says_so():
    assert "該当なし" in text(listing(ATTACK, "一覧", [], ["氏名"], []))
