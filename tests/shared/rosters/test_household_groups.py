"""Which people of a roster are one household, and which are not."""

import pytest

from tests.rosters import HOME, read, rows, xlsx

OTHER_HOME = "石川県輪島市救護町3番地4"
NUMBERED = f"世帯番号,氏名,住所\n1,訓練 一,{HOME}\n1,訓練 二,{HOME}\n2,救護 三,{OTHER_HOME}\n"


def ids(content, **defaults):
    return [row.entry.household for row in rows(content, **defaults)]


def groups(content, **defaults):
    """A letter for each person's household, or - for none."""
    found = ids(content, **defaults)
    distinct = [*dict.fromkeys(filter(None, found))]
    return "".join("ABCDEF"[distinct.index(each)] if each else "-" for each in found)


@pytest.mark.parametrize("heading", ["世帯番号", "世帯No.", "世帯ID", "家族番号", "家族No", "世帯整理番号"])
def test_a_number_joins_its_rows_wherever_they_stand(heading):
    assert groups(f"{heading},氏名\n1,訓練 一\n2,救護 二\n００１,給水 三\n不明,救護 四\n") == "ABA-"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("世帯番号,氏名\n1,訓練 一\n〃,給水 二\n2,救護 三\n同上,救護 四\n", "AABB"),
        (f"世帯番号,氏名,住所\n1,訓練 一,{HOME}\n1,救護 二,{OTHER_HOME}\n", "AB"),
        ("世帯番号,氏名\n1,訓練 一\n,訓練 二\n,三子\n,救護 四\n", "AAA-"),
        (f"世帯番号,氏名,住所\n1,訓練 一,{HOME}\n,訓練 二,{OTHER_HOME}\n", "A-"),
        (f"世帯番号,氏名,続柄,住所\n1,,,{HOME}\n,訓練 一,本人,\n,給水 二,母,\n,救護 三,本人,{OTHER_HOME}\n", "AAB"),
        ("氏名,続柄\n訓練 一,世帯主\n訓練 二,妻\n給水 三,同居人\n救護 四,本人\n救護 五,\n救護 六,子\n", "AAAB--"),
        (f"氏名,続柄,住所\n訓練 一,本人,{HOME}\n救護 二,妻,{OTHER_HOME}\n", "A-"),
        ("氏名,世帯主名\n訓練 二,訓練 一\n救護 三,救護 三\n訓練 一,本人\n給水 四,訓練　一\n給水 五,不明\n", "ABAA-"),
        (f"氏名,世帯主,住所\n訓練 一,訓練 一,{HOME}\n訓練 一,訓練 一,{OTHER_HOME}\n", "AB"),
        ("氏名,年齢,世帯代表者\n訓練 一,40,○\n訓練 二,38,\n救護 三,70,○\n", "AAB"),
        ("氏名,年齢,家族1氏名,家族1年齢\n訓練 一,40,訓練 二,38\n救護 三,70,,\n", "AAB"),
        (f"避難者カード\n世帯代表者,訓練 一\n住所,{HOME}\n氏名,年齢,性別\n訓練 一,40,男\n給水 二,70,女\n", "AA"),
        ("世帯番号,氏名,滞在場所\n1,訓練 一,避難所\n1,給水 二,車中泊\n", "AA"),
        ("世帯番号,氏名\n1.23457E+11,訓練 一\n1.23457E+11,救護 二\nNaN,給水 三\n", "---"),
        ("氏名,世帯\n訓練 一,単身\n救護 二,単身\n給水 三,2人\n", "---"),
        ("氏名,緊急連絡先氏名,続柄\n訓練 一,訓練 二,本人\n救護 三,救護 四,妻\n", "--"),
        ("世帯番号,氏名,備考\n1,訓練 一,\n1,訓練 二,支援措置\n", "A-"),
    ],
)
def test_other_ways_of_showing_a_household(content, expected):
    assert groups(content) == expected


@pytest.mark.parametrize(("heading", "first", "second"), [("世帯主名", "訓練 一", "救護 三"), ("世帯No", 1, 2)])
def test_a_merged_cell_joins_the_rows_that_it_covers(heading, first, second):
    table = [[heading, "氏名", "年齢"], [first, "訓練 一", 40], [None, "給水 二", 70], [second, "救護 三", 9]]
    assert groups(xlsx({"名簿": table}, merges=[(1, 0, 2, 0)])) == "AAB"


def test_one_number_is_two_households_in_two_shelters_or_two_lists():
    assert {*ids(NUMBERED, location="第一避難所")}.isdisjoint(ids(NUMBERED, location="第二避難所"))
    assert {*ids(NUMBERED)}.isdisjoint(ids("世帯番号,氏名,住所\n1,給水 四,珠洲市給水町5番地\n2,給水 五,\n"))
    assert groups("世帯番号,氏名,避難所\n1,訓練 一,第一避難所\n1,訓練 二,第二避難所\n") == "AB"


def test_someone_in_hospital_stays_in_the_household_of_their_shelters_list():
    content = f"避難所名,第一避難所\n世帯番号,氏名,住所,現在の居所\n1,訓練 一,{HOME},\n1,訓練 二,{HOME},訓練病院\n"
    assert groups(content) == "AA"


def test_a_later_copy_in_another_order_gives_the_same_households():
    heading, *lines = NUMBERED.splitlines()
    later = "\n".join([heading, "3,給水 五,珠洲市給水町5番地", *reversed(lines)])
    assert ids(later, location="第一避難所")[:0:-1] == ids(NUMBERED, location="第一避難所")


@pytest.mark.parametrize(
    ("number", "is_kept"),
    [("0012345678", True), ("WJ-204-5531", True), ("00000012", False), ("A-12", False), ("20250901-3", False)],
)
def test_only_a_distinctive_id_is_kept_as_typed(number, is_kept):
    assert (ids(f"世帯番号,氏名\n{number},訓練 一\n", location="第一避難所") == [number]) == is_kept


def test_a_household_does_not_spell_out_its_head_and_nothing_in_it_rejects_a_row():
    assert "訓練" not in ids("氏名,続柄\n訓練 一,本人\n")[0]
    assert groups(f"世帯番号,氏名,避難所\n{'9' * 300},訓練 一,{'長' * 300}\n") == "A"


def test_the_user_can_say_which_column_names_the_head():
    content = "氏名,おやかた\n訓練 一,訓練 一\n給水 二,訓練 一\n"
    first, second = read(content, "household", columns={"おやかた": "household_head"})
    assert first == second is not None
