"""A household in one row."""

import pytest

from shared.problems import Invalid
from shared.rosters.files import sheets
from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from shared.rosters.results import BadRow
from tests.rosters import HOME, opened, read, rows, xlsx

HEAD = "氏名,生年月日,性別,住所,避難所"
FIRST = f"訓練 一,1970-01-02,男,{HOME},体育館"


def mended(content):
    mending = RejectedRowsFile()
    return "".join(mending.text_for(rejected_file_row(row, "ja")) for row in rows(content) if isinstance(row, BadRow))


@pytest.mark.parametrize(
    "pattern",
    [
        "家族{n}{item}",
        "家族{wide}_{item}",
        "家族{circled} {item}",
        "ご家族（{n}人目）の{item}",
        "{item}（家族{n}）",
        "{item}（{n}人目）",
        "{kanji}人目の{item}",
        "同居家族{n}：{item}",
        "家族{kanji}{item}",
        "世帯員{item}{n}",
        "同行者{letter} {item}",
        "一緒に避難した方{n}の{item}",
        "7:家族{n}:{item}",
        "{item}{n}",
        "Family member {n} {item}",
    ],
)
def test_each_member_is_a_person_with_the_households_address_and_place(pattern):
    numbers = [("2", "２", "②", "二", "A"), ("3", "３", "③", "三", "B")]
    headings = [
        pattern.format(n=n, wide=wide, circled=circled, kanji=kanji, letter=letter, item=item)
        for n, wide, circled, kanji, letter in numbers
        for item in ("氏名", "フリガナ", "生年月日", "性別")
    ]
    content = f"{HEAD},{','.join(headings)}\n{FIRST},訓練 二,クンレン ニ,S50.3.4,女,訓練 三,,,\n{FIRST},,,,,なし,,,男\n"
    assert read(content, "name", "kana", "birth_date", "sex", "address", "location") == [
        ("訓練 一", None, "1970-01-02", "male", HOME, "体育館"),
        ("訓練 二", "クンレン ニ", "1975-03-04", "female", HOME, "体育館"),
        ("訓練 三", None, None, None, HOME, "体育館"),
        ("訓練 一", None, "1970-01-02", "male", HOME, "体育館"),
    ]
    assert (opened(content).tables[0].people, opened(content).unknown_columns) == (4, [])
    assert len({row.entry.id for row in rows(content)}) == 4


@pytest.mark.parametrize(
    "content",
    [
        "氏名,年齢,家族1氏名,続柄,年齢,家族2氏名,続柄,年齢\n訓練 一,50,訓練 二,子,9,,,",
        "世帯主氏名,世帯主年齢,家族1,家族1年齢\n訓練 一,50,訓練 二,9",
        "氏名(1人目),年齢(1人目),氏名(2人目),年齢(2人目)\n訓練 一,50,訓練 二,9",
        "記入者,家族1氏名,家族1年齢,家族2氏名,家族2年齢\n受付 係,訓練 一,50,訓練 二,9",
        "1人目,,2人目,\n氏名,年齢,氏名,年齢\n訓練 一,50,訓練 二,9",
        "氏名,年齢,氏名 (2),年齢 (2)\n訓練 一,50,訓練 二,9",
        "ID,開始時刻,完了時刻,メール,名前,名前2,年齢,家族1氏名,家族1年齢\n1,,,,受付 係,訓練 一,50,訓練 二,9",
        "姓,名,年齢,家族1姓,家族1名,家族1年齢\n訓練,一,50,,二,9",
        "氏名,年齢,同行者氏名,同行者年齢\n訓練 一,50,〃 二,9",
        "氏名,年齢,同行者氏名,同行者年齢,同行者氏名,同行者年齢\n訓練 一,50,訓練 二,9,,",
        "氏名,年齢,家族の氏名,続柄,年齢,家族の氏名,続柄,年齢\n訓練 一,50,,,,訓練 二,子,9",
        "氏名,年齢,家族氏名,家族年齢,家族氏名2,家族年齢2\n訓練 一,50,訓練 二,9,,",
        "氏名,年齢,家族氏名,家族年齢,家族氏名.1,家族年齢.1\n訓練 一,50,訓練 二,9,,",
        "避難所,氏名,年齢,家族を追加しますか,氏名,年齢\n体育館,訓練 一,50,はい,訓練 二,9",
        "氏名,年齢,家族1,家族2\n訓練 一,50,訓練 二（長男・9歳）,",
        "Name,Age,Child 1 name,Child 1's age\n訓練 一,50,訓練 二,9",
        "代表者氏名,家族1氏名,家族1年齢,家族2氏名,家族2年齢\n訓練 一,訓練　一,50,訓練 二,9",
    ],
)
def test_members_are_found_in_other_layouts(content):
    assert read(content, "name", "description") == [("訓練 一", "50歳"), ("訓練 二", "9歳")]


def test_a_member_has_nothing_of_the_heads_own():
    content = (
        f"{HEAD},フリガナ,国籍,状況,傷病名,搬送先,備考,家族1氏名\n"
        f"{FIRST},クンレン,米国,重傷,骨折,市立病院,透析,訓練 二\n"
    )
    fields = ("birth_date", "sex", "kana", "nationality", "status", "severity", "condition", "remarks", "location")
    assert read(content, *fields)[1] == (*[None] * 8, "体育館")


def test_a_birth_date_after_the_members_columns_is_not_given_to_the_last_of_them():
    content = "氏名,性別,家族1氏名,続柄,家族2氏名,続柄,生年月日\n訓練 一,男,訓練 二,妻,訓練 三,子,1970-01-02\n"
    assert read(content, "birth_date") == ["1970-01-02", None, None]
    assert read("氏名,性別,家族1氏名,生年月日\n訓練 一,男,訓練 二,1970-01-02\n", "birth_date") == [None, None]


def test_a_members_own_status_is_theirs_alone():
    content = f"{HEAD},家族1氏名,家族1安否,家族2氏名,家族2安否\n{FIRST},訓練 二,死亡,訓練 三,□無事 ☑軽傷\n"
    assert read(content, "status") == [None, "deceased", "injured"]
    assert read(content, "location") == ["体育館", None, "体育館"]


@pytest.mark.parametrize("status", ["死亡", "行方不明", "炊き出し当番"])
def test_when_the_head_was_not_seen_alive_a_member_needs_a_status_of_their_own(status):
    content = f"{HEAD},安否,家族1氏名,家族2氏名,家族2安否\n{FIRST},{status},訓練 二,訓練 三,無事\n"
    assert read(content, "status")[1:] == ["!家族1氏名", "uninjured"]


@pytest.mark.parametrize(
    "content",
    [
        "死亡者名簿\n氏名,性別,家族1氏名\n訓練 一,男,訓練 二",
        "負傷者名簿\n氏名,性別,家族1氏名\n訓練 一,男,訓練 二",
        "氏名,安否,家族1氏名\n訓練 一,無事,訓練 二",
        "病院名,市立病院\n氏名,性別,家族1氏名\n訓練 一,男,訓練 二",
        "氏名,搬送先,家族1氏名\n訓練 一,市立病院,訓練 二",
        "住民基本台帳\n氏名,安否,避難所,家族1氏名\n訓練 一,無事,体育館,訓練 二",
        f"{HEAD},備考,家族1氏名\n{FIRST},長男が行方不明,訓練 二",
        f"{HEAD},備考,家族1氏名\n{FIRST},妻は出張中,訓練 二",
        f"{HEAD},家族の安否,家族1氏名\n{FIRST},不明,訓練 二",
    ],
)
def test_a_member_is_not_taken_for_seen_when_the_row_or_its_list_leaves_doubt(content):
    assert read(content, "name") == ["訓練 一", "!家族1氏名"]


@pytest.mark.parametrize(
    ("item", "cell"),
    [
        ("安否", "行方不明"),
        ("安否", "未確認"),
        ("状況", "連絡がとれない"),
        ("状況", "入院中"),
        ("状況", "自宅"),
        ("現在地", "東京"),
        ("現在地", "不明"),
        ("同行", "×"),
        ("避難の有無", ""),
        ("同居・別居", "別居"),
        ("不在", "○"),
        ("この避難所にいますか", "いいえ"),
        ("区分", "緊急連絡先"),
        ("続柄", "夫（単身赴任）"),
        ("備考", "地震のあと戻らない"),
    ],
)
def test_a_member_who_is_missing_or_elsewhere_is_refused_and_stays_so_until_mended(item, cell):
    content = f"{HEAD},家族1氏名,家族1{item}\n{FIRST},訓練 二,{cell}\n"
    assert read(content, "name") == ["訓練 一", f"!家族1{item}"]
    assert [type(row) for row in rows(mended(content))] == [BadRow]


@pytest.mark.parametrize("cell", ["同上", "体育館", "この避難所", ""])
def test_a_members_place_may_repeat_the_households(cell):
    assert read(f"{HEAD},家族1氏名,家族1避難先\n{FIRST},訓練 二,{cell}\n", "location") == ["体育館", "体育館"]


@pytest.mark.parametrize(
    "headings",
    [
        "緊急連絡先1氏名,緊急連絡先1続柄",
        "家族1氏名（緊急連絡先）,家族1続柄",
        "家族1氏名,家族1電話番号",
        "氏名2,電話番号2",
        "別居家族1氏名,別居家族1年齢",
        "安否不明の家族1氏名,安否不明の家族1年齢",
        "行方不明者氏名1,年齢1",
        "家族1氏名※避難していない方,家族1年齢",
        "面会者氏名1,年齢1",
        "家族氏名,続柄",
        "Emergency contact 1 name,Emergency contact 1 phone",
    ],
)
def test_whom_to_call_and_who_is_sought_stay_in_the_remarks(headings):
    ((name, description, remarks),) = read(
        f"氏名,避難所,{headings}\n訓練 一,体育館,訓練 二,40\n", "name", "description", "remarks"
    )
    assert (name, description) == ("訓練 一", None)
    assert "訓練 二" in remarks


@pytest.mark.parametrize(
    "content",
    [
        "患者氏名,性別,家族1氏名,家族1続柄\n訓練 一,男,訓練 二,妻",
        "氏名,連絡がとれないご家族はいますか,家族1氏名,家族1年齢\n訓練 一,はい,訓練 二,40",
        "氏名,性別,緊急連絡先,\n,,家族1氏名,家族1続柄\n訓練 一,男,訓練 二,妻",
        "氏名,家族1氏名,家族1続柄\n訓練 一,ポチ,犬",
        "No,氏名,年齢,保護者,氏名,年齢\n1,訓練 一,9,母,訓練 二,40",
        "No,氏名,年齢,緊急連絡先,氏名,年齢\n1,訓練 一,9,母,訓練 二,40",
    ],
)
def test_other_headings_may_show_that_a_name_is_no_evacuees(content):
    assert [row.entry.name for row in rows(content) if not isinstance(row, BadRow)] == ["訓練 一"]


def test_a_note_after_a_members_name_may_say_that_they_are_elsewhere():
    names = ["訓練 二（東京）", "訓練 二 不在", "訓練 二（長男）", "行方 二"]
    content = "氏名,家族1氏名\n" + "".join(f"訓練 一,{name}\n" for name in names)
    assert read(content, "name")[1::2] == ["!家族1氏名", "!家族1氏名", "訓練 二", "行方 二"]


def test_two_columns_for_one_name_are_not_two_people():
    assert read("氏名1,氏名2,性別\n訓練,一,男\n", "name") == ["!氏名"]


def test_the_rows_refusals_bind_each_member_and_its_permissions_do_not():
    content = (
        "氏名,親族への回答を希望しない,知人への回答,公表,家族1氏名\n"
        "訓練 一,○,氏名のみ,,訓練 二\n訓練 三,,可,○,訓練 四\n訓練 五,×,,,訓練 六\n"
    )
    refusal = {"family": False, "acquaintance": ("name",), "others": False}
    assert read(content, "consent")[:3] == [refusal, refusal, {"family": True, "acquaintance": True, "others": True}]
    assert not read(content, "consent")[3]
    assert read(content, "name")[4:] == ["!親族への回答を希望しない"] * 2


def test_a_members_own_consent_cannot_undo_the_rows_refusal():
    content = "氏名,公表,家族1氏名,家族1公表\n訓練 一,×,訓練 二,○\n訓練 三,○,訓練 四,×\n訓練 五,○,訓練 六,○\n"
    assert [consent["others"] for consent in read(content, "consent")] == [False, False, True, False, True, True]


@pytest.mark.parametrize("cells", ["○,,,", ",DV被害,,", ",,○,", ",,,ストーカー被害"])
def test_protection_anywhere_in_the_row_covers_everyone_in_it(cells):
    content = f"氏名,家族1氏名,家族2氏名,支援措置,備考,家族1支援措置,家族1備考\n訓練 一,訓練 二,訓練 三,{cells}\n"
    assert read(content, "protected") == [True] * 3
    assert not any(read(content.replace(cells, "×,,なし,"), "protected"))


def test_a_limit_in_the_remarks_and_a_footnote_about_a_member_reach_the_member():
    assert "居所は教えないで" in read("氏名,備考,家族1氏名\n訓練 一,居所は教えないで,訓練 二\n", "remarks")[1]
    assert read("氏名,性別,家族1氏名\n訓練 一,男,訓練 二\n※訓練 二は支援措置の対象\n", "protected") == [True, True]


def test_a_ditto_mark_points_to_the_head_and_never_gives_a_birth_date():
    content = f"{HEAD},家族1氏名,家族1住所,家族1生年月日\n"
    content += f"{FIRST},訓練 二,金沢市1,2001-02-03\n{FIRST},花,同上,\n{FIRST},実,,〃\n"
    assert read(content, "address", "alias")[1::2] == [("金沢市1", None), (HOME, "訓練 花"), "!家族1生年月日"]


def test_the_head_listed_again_is_one_person_and_keeps_their_injury():
    content = f"{HEAD},けが,家族1氏名,家族1生年月日\n{FIRST},あり,訓練 一,S45.1.2\n{FIRST},,訓練 一,1940-05-06\n"
    assert read(content, "birth_date", "status") == [
        ("1970-01-02", "injured"),
        ("1970-01-02", None),
        ("1940-05-06", None),
    ]


def test_a_bad_member_is_mended_alone_with_the_households_address_and_restrictions():
    content = f"{HEAD},公表,支援措置,家族1氏名,家族1生年月日\n{FIRST},×,○,訓練 二,2001-02-30\n"
    assert read(content, "name") == ["訓練 一", "!家族1生年月日"]
    again = mended(content).replace("02-30", "02-03")
    assert read(again, "name", "address", "protected", "consent") == [("訓練 二", HOME, True, {"others": False})]


def test_a_member_in_doubt_is_stored_once_the_clerk_gives_their_status():
    again = mended(f"{HEAD},備考,家族1氏名\n{FIRST},祖父が行方不明,訓練 二\n")
    assert read(again.replace("未確認", "無事"), "name", "location") == [("訓練 二", "体育館")]


def test_the_clerk_can_say_that_a_column_is_a_members_or_is_not():
    content = "氏名,配偶者氏名,配偶者生年月日,家族1氏名,家族1年齢\n訓練 一,訓練 二,1975-03-04,訓練 三,9\n"
    columns = {"配偶者氏名": "member", "配偶者生年月日": "member", "家族1氏名": "unknown"}
    assert read(content, "name", "birth_date", columns=columns) == [("訓練 一", None), ("訓練 二", "1975-03-04")]
    repeated = "受付日,氏名,年齢,氏名,続柄,年齢\n2025-09-01,訓練 一,50,訓練 二,子,9\n"
    assert read(repeated, "name") == ["訓練 一"]
    assert read(repeated, "description", columns={"D": "member"}) == ["50歳", "9歳"]


def test_a_workbook_gives_the_same_members():
    table = [["氏名", "家族1氏名", "家族1生年月日"], ["訓練 一", "訓練 二", (29312, "yyyy/m/d")], ["訓練 三"]]
    assert read(xlsx({"a": table}), "birth_date") == [None, "1980-04-01", None]


def test_members_count_towards_a_files_limit(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 2)
    with pytest.raises(Invalid):
        opened("氏名,家族1氏名,家族2氏名\n訓練 一,訓練 二,訓練 三\n")


def test_members_under_one_repeated_heading_are_not_joined():
    content = "氏名,同行者氏名,同行者氏名\n訓練 一,訓練 二,訓練 三\n"
    assert read(content, "name") == ["訓練 一", "訓練 二", "訓練 三"]


def test_a_relationship_or_an_age_is_no_part_of_a_members_name():
    content = "氏名,家族1,家族2,家族3\n訓練 一,訓練 二（妻）,長男 三,Son Min(3)\n"
    assert read(content, "name", "alias", "description", "remarks")[1:] == [
        ("訓練 二", None, None, "続柄: 妻"),
        ("三", "訓練 三", None, "続柄: 長男"),
        ("Son Min", None, "3歳", None),
    ]


def test_a_restriction_after_repeated_questions_binds_everyone_in_the_row():
    content = f"氏名,年齢,氏名,年齢,住所,支援措置\n訓練 一,50,訓練 二,9,{HOME},○\n"
    assert read(content, "name", "address", "protected") == [("訓練 一", HOME, True), ("訓練 二", HOME, True)]


def test_each_member_may_answer_under_the_same_heading():
    content = "氏名,家族1氏名,公表,家族2氏名,公表\n訓練 一,訓練 二,不可,訓練 三,可\n"
    assert read(content, "consent") == [{}, {"others": False}, {"others": True}]


def test_a_first_household_with_no_date_or_address_is_not_taken_for_headings():
    content = "氏名,性別,安否,家族1氏名,家族1性別,家族1安否\n訓練 一,男,無事,訓練 二,女,無事\n"
    assert read(content, "name", "sex") == [("訓練 一", "male"), ("訓練 二", "female")]
