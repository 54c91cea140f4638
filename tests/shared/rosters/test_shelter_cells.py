"""Care needs and ways of staying, as shelters write them."""

import pytest

from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from tests.rosters import opened, read, rows

TOLD = ("description", "condition", "contact", "location")


def needs(heading, cell):
    [(care, _)] = read(f'氏名,年齢,{heading}\n訓練 一,70,"{cell}"\n', "care", "name")
    return " ".join(care or ())


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("透析（週3回）", "dialysis"),
        ("在宅酸素、車椅子", "oxygen wheelchair"),
        ("ｸﾙﾏｲｽ 要介護3", "wheelchair nursing"),
        ("妊婦\n食物アレルギー(卵)", "pregnant allergy"),
        ("乳児", "infant"),
        ("視覚障がい・手話", "disability interpreter"),
        ("インスリン。日本語が話せない", "medication interpreter"),
        ("薬がない", "medication"),
        ("透析なし インスリンなし", "medication"),
        *((cell, "") for cell in ("インスリン使用なし", "インスリン：なし")),
        ("薬アレルギー", "allergy"),
        ("アレルギー（ナイロン）", "allergy"),
        ("□透析 ☑車いす □妊婦", "wheelchair"),
        ("透析なし、車椅子", "wheelchair"),
        ("透析：有 酸素：無", "dialysis"),
        ("息子が送迎、週3回透析", "dialysis"),
        ("3日間透析していない", "dialysis"),
        ("酸素なし(ボンベ切れ)", "oxygen"),
        ("母が透析、車椅子。本人は妊娠中", "pregnant"),
        *((cell, "") for cell in ("無", "×", "○", "特になし", "透析×", "透析はしていない", "服薬・アレルギーなし")),
        *((cell, "") for cell in ("障害者手帳なし", "車椅子不要", "no allergies", "透析（有・無）", "□透析")),
        *((cell, "") for cell in ("高齢", "要支援1", "介護士", "通訳できます", "乳児連れ", "睡眠障害")),
    ],
)
def test_needs_are_read_from_one_text(cell, expected):
    assert needs("配慮事項", cell) == expected


@pytest.mark.parametrize(
    "heading",
    [
        "要配慮",
        "要配慮区分",
        "特別な配慮",
        "必要な配慮",
        "配慮が必要なこと（任意）",
        "持病・アレルギー",
        "要配慮者の状況",
    ],
)
def test_a_care_column_stays_whole_in_the_remarks_and_reaches_nothing_that_is_told(heading):
    [(care, remarks, *told)] = read(f"氏名,{heading}\n訓練 一,透析 週3回 猫\n", "care", "remarks", *TOLD)
    assert (care, remarks, any(told)) == (("dialysis",), f"{heading}: 透析 週3回 猫", False)


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("透析", "○", "dialysis"),
        ("人工透析の有無", "有", "dialysis"),
        ("配慮事項[車椅子]", "1", "wheelchair"),
        ("アレルギー（食物）", "卵、小麦", "allergy"),
        ("要介護度", "3", "nursing"),
        ("障害者手帳", "2級", "disability"),
        ("妊娠していますか？", "はい", "pregnant"),
        *(("透析", cell, "") for cell in ("", "×", "無", "なし", "2", "不明", "していない", "透析なし", "母")),
        *(("要介護度", cell, "") for cell in ("0", "自立", "要支援2", "申請中")),
        *((heading, "○", "") for heading in ("家族の透析", "通訳可能", "介護者", "酸素飽和度", "車椅子の貸出")),
        *((heading, "透析", "") for heading in ("備考", "特記事項", "ひとこと", "家族の配慮事項")),
    ],
)
def test_a_column_for_one_need_is_read_and_no_other_is(heading, cell, expected):
    assert needs(heading, cell) == expected


def test_tick_columns_under_one_heading_add_up():
    content = "氏名,性別,要配慮,,\n,,透析,妊産婦,アレルギー\n訓練 一,女,○,×,そば\n"
    assert read(content, "care") == [("dialysis", "allergy")]


@pytest.mark.parametrize("heading", ["避難形態", "避難区分", "滞在場所", "滞在形態"])
def test_the_way_of_staying_is_read_under_its_usual_headings(heading):
    stays = {"避難所": "shelter", "在宅避難": "home", "自宅": "home", "車中泊": "car", "車": "car", "テント": None}
    stays |= {"避難所（車中泊）": "car", "親戚・知人宅": "relatives", "ホテル": "hotel", "福祉施設": "facility"}
    content = f"氏名,{heading}\n" + "".join(f"訓練 一,{word}\n" for word in stays)
    assert read(content, "stay") == [*stays.values()]


def test_a_tick_gives_the_way_of_staying():
    assert read("氏名,年齢,在宅避難,車中泊\n訓練 一,70,,○\n訓練 二,70,○,×\n", "stay") == ["car", "home"]
    under_one_heading = "氏名,避難形態,,\n,避難所,在宅,車中泊\n訓練 一,○,,\n訓練 二,,,○\n"
    assert read(under_one_heading, "stay", "location") == [("shelter", None), ("car", None)]
    assert read("氏名,避難形態[在宅],避難形態[車中泊]\n訓練 一,,1\n", "stay") == ["car"]


def test_a_first_person_with_several_needs_is_not_taken_for_headings():
    assert read("氏名,要配慮1,要配慮2\n訓練 一,透析,車椅子\n", "care") == [("dialysis", "wheelchair")]


def test_these_columns_still_reject_the_missing():
    content = "氏名,避難形態,要配慮\n訓練 一,未避難,\n訓練 三,在宅,行方不明\n"
    assert read(content, "name") == ["!避難形態", "!要配慮"]


def test_a_member_has_the_rows_way_of_staying_and_only_their_own_needs():
    content = "氏名,年齢,滞在形態,配慮事項,家族1氏名,家族1年齢,家族1アレルギー\n訓練 一,40,車中泊,透析,訓練 二,8,卵\n"
    assert read(content, "stay", "care") == [("car", ("dialysis",)), ("car", ("allergy",))]


def test_the_preview_names_these_columns_and_the_user_can_correct_them():
    content = "氏名,生年月日,世帯No,世帯主,透析,気がかり,寝床\n訓練 一,S55.13.1,1,本人,○,車椅子,車\n"
    with opened(content) as roster:
        assert [each.field for each in roster.tables[0].columns][2:5] == ["household", "household_head", "care"]
        assert roster.unknown_columns == ["気がかり", "寝床"]
    [bad] = rows(content, {"気がかり": "care", "寝床": "stay", "透析": "unknown"})
    mended = RejectedRowsFile().text_for(rejected_file_row(bad, "ja")).replace("S55.13.1", "S55.12.1")
    assert read(mended, "care", "stay") == [(("wheelchair",), "car")]
