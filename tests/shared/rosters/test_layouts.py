import pytest

from shared.problems import Invalid
from shared.rosters.headers.headings import column_for
from shared.rosters.rejected_rows import RejectedRowsFile, rejected_file_row
from shared.rosters.results import BadRow
from tests.rosters import HOME, opened, read, rows, xlsx

FOUR = ("name", "birth_date", "sex", "address")
PERSON = ("訓練 一", "1980-04-01", "male", HOME)
ROW = f"訓練 一,S55.4.1,男,{HOME}"
HEAD = "氏名,生年月日,性別,住所"


@pytest.mark.parametrize(
    ("field", "headings"),
    [
        (
            "name",
            "氏　名|お名前|避難者氏名|患者名|傷病者氏名|ご本人氏名|Full Name|氏名 / Name|氏名（漢字）|"
            "Patient name|1. 氏名*|氏名\nName",
        ),
        ("kana", "ふりがな|ﾌﾘｶﾞﾅ|氏名（カナ）|カナ氏名|よみ|フリガナ（全角）"),
        ("family_name", "姓|名字|Last Name|氏名（姓）|Surname"),
        ("given_kana", "メイ|名（カナ）|氏名カナ（名）|フリガナ（名）"),
        ("birth_date", "生年月日（西暦）|Date of Birth|D.O.B.|誕生日|生年月日(例:S55.4.1)|DOB (MM/DD/YYYY)"),
        ("address", "現住所|ご住所|被災前の住所|Home address|住所（番地まで）|自宅住所"),
        ("location", "避難先|搬送先|避難所名|Shelter"),
        ("location_address", "避難先住所|避難所の住所"),
        (
            None,
            "世帯主氏名|保護者名|緊急連絡先|氏名（保護者）|勤務先住所|本籍|住所（転出先）|担当者|"
            "ペットの名前|母の生年月日|Emergency contact name|旧住所",
        ),
    ],
)
def test_headings_by_their_usual_names(field, headings):
    assert {heading: column_for(heading).field for heading in headings.split("|")} == dict.fromkeys(
        headings.split("|"), field
    )


@pytest.mark.parametrize(
    "content",
    [
        f"避難者名簿\n\n作成者,市役所 花子\n{HEAD}\n{ROW}\n",
        f"氏名,受付 太郎\n\n{HEAD}\n{ROW}\n",
        f"記入者,受付 太郎,,\n{HEAD}\n{ROW}\n",
        f",,,,\n,{HEAD}\n,{ROW}\n",
        f"基本情報,,,連絡\n{HEAD}\n{ROW}\n",
        f"{HEAD}\nName,Date of birth,Sex,Address\n{ROW}\n",
        f"No,{HEAD}\n例,見本 "
        f"太郎,S1.12.25,男,東京都\n1,{ROW}\n2,,,男・女,\n3,,年　月　日,,\n合計,1名,,,\n※個人情報です。\n",
        f"{HEAD}\n1班,,,\n{ROW}\n小計,1,,\n男,1名\n以上\n作成者：受付 太郎\n1/2ページ\n",
        f"姓,名,元号,年,月,日,性別,住所\n訓練,一,昭和,55,4,1,男,{HOME}\n",
        f"名字,名前,生年,生月,生日,男,女,住所\n訓練,一,1980,4,1,○,,{HOME}\n",
        f"氏名,,生年月日,,,,性別,住所\n姓,名,元号,年,月,日,,\n訓練,一,S,55,4,1,M,{HOME}\n",
        f"氏名,,生年月日,,,,性別,住所\n訓練,一,昭和,55,4,1,男,{HOME}\n",
        "氏名,生年月日,性別(0:男 1:女),都道府県,市区町村,町名,番地\n訓練 一,3550401,0,石川県,輪島市,訓練町,1番地2\n",
        "氏名,生年月日,性別,都道府県,住所1,住所2\n訓練 一,29312,1,石川県,石川県輪島市訓練町,1番地2\n",
        f"Last name,First name,DOB (MM/DD/YYYY),Gender,Address\n訓練,一,04/01/1980,Male,{HOME}\n",
        f"{HEAD}\n訓練 一,19800401.0,1.0,{HOME}\n",
        f"世帯主氏名,{HEAD}\n訓練 父,{ROW}\n",
        f"世帯主氏名,生年月日,性別,住所\n{ROW}\n",
        f"勤務先住所,避難先住所,{HEAD}\n金沢市1,金沢市2,{ROW}\n",
        f"氏名,生年月日,性別,現住所,被災時住所\n訓練 一,S55.4.1,男,金沢市1,{HOME}\n",
        f"緊急連絡先,,本人,,,\n氏名,住所,{HEAD}\n訓練 母,金沢市1,{ROW}\n",
        f"{HEAD},緊急連絡先氏名,続柄,住所\n{ROW},訓練 母,母,金沢市1\n",
        f"フリガナ,生年月日,性別,住所\n氏名,,,\nクンレン ハジメ,S55.4.1,男,{HOME}\n訓練 一,,,\n",
        f'"ふりがな\n氏名",生年月日,性別,住所\n"くんれん はじめ\n訓練 一",S55.4.1,男,{HOME}\n',
        f"氏名（フリガナ）,生年月日,性別,住所\n訓練 一（クンレン ハジメ）,S55.4.1,男,{HOME}\n",
        f"避難者カード\n世帯代表者,訓練 一\n住所,{HOME}\n氏名,生年月日,性別\n訓練 一,S55.4.1,男\n",
        f"世帯番号,{HEAD}\n1,,,,{HOME}\n,訓練 一,S55.4.1,男,\n",
    ],
)
def test_one_person_in_many_layouts(content):
    assert read(content, *FOUR) == [PERSON]


def test_another_persons_address_is_not_used_even_when_there_is_no_other():
    assert read("氏名,保護者氏名,続柄,住所,電話\n訓練 一,訓練 母,母,金沢市1,000\n", "address", "contact") == [
        (None, None)
    ]


def test_merged_headings_and_a_name_that_is_merged_over_two_rows():
    table = [
        ["訓練小学校 避難者名簿"],
        ["氏名", "生年月日", "", "", "緊急連絡先", "", "住所"],
        ["", "年", "月", "日", "氏名", "住所", ""],
        ["訓練 一", 1980, 4, 1, "訓練 母", "金沢市1", "輪島市訓練町1"],
        ["", "", "", "", "", "", "コーポ101"],
    ]
    merges = [(0, 0, 0, 6), (1, 0, 2, 0), (1, 1, 1, 3), (1, 4, 1, 5), (1, 6, 2, 6), (3, 0, 4, 0)]
    assert read(xlsx({"a": table}, merges), "name", "birth_date", "address", "location", "remarks") == [
        (
            "訓練 一",
            "1980-04-01",
            "輪島市訓練町1 コーポ101",
            "訓練小学校",
            "緊急連絡先 氏名: 訓練 母\n緊急連絡先 住所: 金沢市1",
        )
    ]


def test_each_table_of_a_sheet_has_its_own_headings_place_and_time():
    content = (
        f"避難所名,第一公民館\n避難所住所,輪島市9\n令和7年9月2日 18時現在\n{HEAD}\n{ROW}\n{HEAD}\n{ROW}\n\n"
        "避難所名：第二公民館\n性別,名前\n女,訓練 二\n"
    )
    assert read(content, "name", "location", "location_address", "written_at") == [
        *[("訓練 一", "第一公民館", "輪島市9", "2025-09-02T18:00:00+09:00")] * 2,
        ("訓練 二", "第二公民館", None, "2025-09-02T18:00:00+09:00"),
    ]


def test_tables_side_by_side():
    assert read("No,氏名,性別,,No,氏名,性別\n1,訓練 一,男,,3,訓練 三,女\n2,訓練 二,女,,4,,\n", "name") == [
        "訓練 一",
        "訓練 三",
        "訓練 二",
    ]


@pytest.mark.parametrize(
    "name", ["例 一郎", "計 一", "合田 計", "林", "名取 名", "リスト フランツ", "田中 区", "Page Ann", "Count Basie"]
)
def test_a_name_is_not_taken_for_a_title_or_a_total(name):
    assert read(f"{HEAD}\n{name},,,\n{name},,男,\n", "name") == [name, name]


def test_every_row_that_is_passed_over_is_listed_and_a_person_above_the_headings_is_an_error():
    content = f"名簿\n{ROW}\n{HEAD}\n{ROW}\n合計,1名\n"
    assert [each.row for each in opened(content).skipped] == [1, 5]
    assert read(content, "name") == ["!氏名", "訓練 一"]


def test_dittos_and_households():
    content = (
        f"世帯番号,氏名,続柄,住所\n1,訓練 一,世帯主,{HOME}\n1,〃 二,妻,\n,同 三,子,同上\n2,試験 "
        f"四,本人,\n2,試験 五,子,〃\n"
        "3,演習 六,本人,輪島市訓練町3\n,演習 七,友人,\n4,〃,本人,珠洲市1\n5,演習 "
        "八,本人,同市訓練町9\n6,演習 九,本人,〃 5番地\n"
    )
    assert read(content, "name", "address") == [
        *[(f"訓練 {given}", HOME) for given in "一二三"],
        ("試験 四", None),
        "!住所",
        ("演習 六", "輪島市訓練町3"),
        ("演習 七", None),
        "!氏名",
        ("演習 八", "珠洲市訓練町9"),
        "!住所",
    ]


def test_a_given_name_alone_is_kept_and_can_be_found_under_the_households_surname():
    content = "氏名,続柄\n訓練 一,世帯主\n花子,妻\n実,子\n林実,友人\n"
    assert read(content, "name", "alias")[1:] == [("花子", "訓練 花子"), ("実", "訓練 実"), ("林実", None)]


def test_a_blank_address_is_not_filled_in_without_a_sign_of_a_household():
    assert read(f"No,氏名,住所\n1,訓練 一,{HOME}\n2,訓練 二,\n", "address") == [HOME, None]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("年齢", "91", (None, "91歳")),
        ("年齢", "40代", (None, "40代")),
        ("年齢,特徴", "8ヶ月,赤い帽子", (None, "8ヶ月、赤い帽子")),
        ("生年月日,年齢", "S55.4.1,45", ("1980-04-01", None)),
        ("生年月日,年齢", "不明,45", (None, "45歳")),
        ("生年月日（年齢）", "45", (None, "45歳")),
        ("生年,生月,生日", "1980,,", (None, "1980年")),
        ("生年,生月,生日", "55,4,1", "!生年"),
        ("生年月日", "4/1/1980", "!生年月日"),
        ("生年月日", "550401", "!生年月日"),
        ("番地", "1月2日", "!番地"),
        ("生年月日", "#REF!", "!生年月日"),
    ],
)
def test_ages_and_parts_of_dates_are_never_made_into_a_birth_date(headings, cells, expected):
    assert read(f"氏名,{headings}\n訓練 一,{cells}\n", "birth_date", "description") == [expected]


@pytest.mark.parametrize(
    ("title", "headings", "cells", "expected"),
    [
        ("", "傷病程度,傷病名", "重症,骨盤骨折", ("injured", "serious", "骨盤骨折")),
        ("", "トリアージ", "黄", ("injured", "moderate", None)),
        ("", "トリアージ", "黒", "!トリアージ"),
        ("", "トリアージ,転帰", "黒,死亡確認", ("deceased", None, None)),
        ("", "トリアージ,転帰", "緑,帰宅", ("injured", "minor", "帰宅")),
        ("", "負傷状況", "死亡", ("deceased", None, None)),
        ("", "程度", "死亡", ("deceased", None, None)),
        ("", "けがの有無", "軽傷（打撲）", ("injured", "minor", "軽傷（打撲）")),
        ("", "負傷", "×", ("uninjured", None, None)),
        ("", "けがの状況", "なし", (None, None, None)),
        ("", "状況", "夫が死亡", "!状況"),
        ("", "体調", "夫が死亡し不眠", (None, None, "夫が死亡し不眠")),
        ("", "Status", "Safe", (None, None, "Safe")),
        ("", "安否", "無事", ("uninjured", None, None)),
        ("", "安否", "不明", "!安否"),
        ("", "安否", "", "!安否"),
        ("", "状態", "行方不明", "!状態"),
        ("安否不明者一覧", "性別", "男", "!氏名"),
        ("死亡者名簿", "性別", "男", ("deceased", None, None)),
        ("死亡者名簿", "安否", "無事", "!安否"),
        ("避難者名簿（死亡者を除く）", "性別", "男", (None, None, None)),
        ("※死亡者は別の名簿へ", "性別", "男", (None, None, None)),
        ("死亡者・負傷者一覧", "性別", "男", "!負傷（疾病）の該当"),
        ("負傷者一覧", "性別", "男", ("injured", None, None)),
        ("", "死亡日時,死因", "9月1日16時頃,圧死", ("deceased", None, "死亡日時: 9月1日16時頃、圧死")),
    ],
)
def test_hospital_lists_and_lists_of_the_dead(title, headings, cells, expected):
    assert read(f"{title}\n氏名,{headings}\n訓練 一,{cells}\n", "status", "severity", "condition") == [expected]


def test_a_section_of_the_dead_ends_where_the_next_begins():
    assert read(f"{HEAD}\n【死亡者】\n{ROW}\n【避難者】\n{ROW}\n", "status") == ["deceased", None]


def test_a_note_of_abuse_in_any_column_protects():
    assert read("氏名,配慮事項\n訓練 一,DV避難中\n訓練 二,車椅子\n", "protected") == [True, None]


def test_a_day_of_leaving_is_a_departure_and_a_time_with_no_year_is_kept_in_the_remarks():
    a, b = rows("氏名,受付日時,退所日\n訓練 一,2025/9/1 9:00,2025/9/3\n訓練 二,9/1 9:00,9/3予定\n")
    assert (str(a.departed_on), b.departed_on, b.dated, b.entry.remarks) == (
        "2025-09-03",
        None,
        False,
        "記入日時: 9/1 9:00\n退去日: 9/3予定",
    )


def test_the_user_corrects_a_column_by_its_heading_or_its_letter():
    content = "だれ,住所,おうち,内緒\n訓練 一,避難所の隣,輪島市1,x\n"
    columns = {"だれ": "name", "住所": "unknown", "C": "address", "内緒": "ignore"}
    assert read(content, "name", "address", "remarks", columns=columns) == [("訓練 一", "輪島市1", "住所: 避難所の隣")]
    assert read(f"{ROW}\n{ROW}\n", *FOUR, columns=dict(zip("ABCD", FOUR, strict=True))) == [PERSON] * 2
    with pytest.raises(Invalid) as raised:
        opened(content, {"だれ": "nam"})
    assert "name, family_name" in raised.value.phrase.en


def test_the_rows_to_mend_read_as_they_would_have_in_their_place():
    content = (
        f"死亡者名簿\n安置所名,市体育館\n氏名,,生年月日,住所,備考\n訓練,一,,{HOME},\n訓練,二,S55.2.30,〃,=1+1\n"
        "避難者名簿\n避難所名,公民館\n氏名,生年月日\n訓練 三,S55.2.30\n"
    )
    mending = RejectedRowsFile()
    to_mend = "".join(
        mending.text_for(rejected_file_row(row, "ja")) for row in rows(content) if isinstance(row, BadRow)
    )
    fields = (*FOUR, "status", "location", "remarks")
    assert ",=1+1" not in to_mend
    assert read(to_mend.replace("2.30", "2.3"), *fields) == read(content.replace("2.30", "2.3"), *fields)[1:]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (
            "続柄,氏名,住所\n世帯主,訓練 一,輪島市1\n妻,訓練 二,\n緊急連絡先,,\nペット（犬）,ポチ,\n",
            ["訓練 一", "訓練 二", "!氏名"],
        ),
        ("氏名,年齢,氏名,年齢,備考\n訓練 一,70,訓練 二,60,\n", ["訓練 一", "訓練 二"]),
        ("氏名,住所,氏名,住所,続柄\n訓練 一,a,訓練 母,b,母\n", ["訓練 一"]),
        (
            "氏名,性別\n訓練 一、訓練 二,\n訓練 太郎・花子,\n訓練 一 他3名,\nジョン・スミス,\n",
            [*["!氏名"] * 3, "ジョン・スミス"],
        ),
        ("氏名,訓練 一,訓練 二\n生年月日,S30.1.2,\n性別,男,女\n", ["訓練 一", "訓練 二"]),
        (
            "氏名,住所\n訓練 一,\n緊急連絡先,訓練 母\n男性 1名 女性 0名\n確認者 "
            "受付\n1月2日受付分\n重傷者\n訓練公民館\n",
            ["訓練 一"],
        ),
        ("入居者氏名,性別,家族氏名,続柄\n訓練 一,女,訓練 子,長男\n", ["訓練 一"]),
        ("氏名（通訳）,氏名（本人）\n訓練 訳,訓練 一\n", ["訓練 一"]),
        ("避難者名簿\n氏名,年,組,性別\n訓練 一,3,1,男児\n", ["訓練 一"]),
        (
            "フリガナ,性別\n氏名,\nイチ,男\n訓練 一,\n\nニ,女\n訓練 二,\n,男\n訓練 三,\n",
            ["訓練 一", "訓練 二", "訓練 三"],
        ),
    ],
)
def test_nobody_is_dropped_or_made_up(content, names):
    assert read(content, "name") == names


@pytest.mark.parametrize(
    ("content", "statuses"),
    [
        (
            f"{HEAD}\n【死亡】\n{ROW}\n【軽傷者】\n{ROW}\n【死亡】\n{ROW}\n【その他】\n{ROW}\n",
            ["deceased", "injured", "deceased", "!負傷（疾病）の該当"],
        ),
        (f"死 亡 者 名 簿\n{HEAD}\n【輪島市】\n{ROW}\n参集した職員一覧\n{HEAD}\n{ROW}\n", ["deceased", None]),
        *[
            (f"{title}\n{HEAD}\n{ROW}\n", [None])
            for title in ("【被害状況】死者0名", "死亡者は別紙名簿に記載", "死亡者の遺族名簿", "遺体安置所 従事者名簿")
        ],
        *[
            (f"{title}\n{HEAD}\n{ROW}\n", ["deceased"])
            for title in ("死亡者（1月3日現在）", "死者の氏名の公表について", "亡くなられた方々")
        ],
        *[
            (f"{title}\n氏名,負傷\n訓練 一,無\n", ["!氏名"])
            for title in ("安否不明者（1月3日9時現在）", "Missing Persons", "行　方　不　明　者　名　簿")
        ],
        ("死者・安否不明者一覧\n氏名,区分\n一,死亡\n二,安否不明\n三,\n", ["deceased", "!区分", "!区分"]),
        ("死亡者,,負傷者,\n氏名,年齢,氏名,年齢\n訓練 一,1,訓練 二,2\n", ["deceased", "injured"]),
        (
            "氏名,無事,軽傷,死亡,行方不明\n一,○,,,\n二,,○,,\n三,,,○,\n四,,,,○\n",
            ["uninjured", "injured", "deceased", "!無事"],
        ),
        (
            "氏名,所在,備考\n一,行方不明,\n二,,1/3 死亡確認\n三,,夫が行方不明\n四（死亡）,,\n",
            ["!所在", "!備考", None, "!氏名"],
        ),
        (
            "氏名,状態\n一,1/2死亡\n二,災害関連死\n三,音信不通\n四,死亡 なし\n五,溺死か\n",
            ["deceased", "deceased", "!状態", None, "!状態"],
        ),
        ("訓練小学校 安否確認名簿\n氏名,安否\n一,○\n二,\n", [None, "!安否"]),
        ("氏名,入所日,死亡日\n一,2020/1/1,\n二,2020/1/1,2025/9/1\n", [None, "deceased"]),
    ],
)
def test_the_dead_the_living_and_the_missing_are_never_confused(content, statuses):
    assert read(content, "status") == statuses


@pytest.mark.parametrize(
    "content",
    [
        "氏名,支援措置,,備考\n,無,有,\n訓練 一,○,,\n訓練 二,,○,\n",
        "氏名,DV,,備考\n,なし,あり,\n訓練 一,○,,\n訓練 二,,○,\n",
        "氏名,連絡先\n訓練 一,\n訓練 二,DVのため連絡不可\n",
        "氏名,性別\n訓練 一,男\n訓練 二※,女\n※印は支援措置対象者\n",
        "氏名,性別\n訓練 一,男\n訓練 二,女\n※訓練二さんはDV被害者。\n",
        "氏名,性別,備考\n訓練 一,男,虐待歴なし\n訓練 二,女,\n,,支援措置あり\n",
        "※DV被害のある方は申し出てください。\n氏名,性別\n訓練 一,男\nDV等支援措置対象者名簿\n氏名,性別\n訓練 二,女\n",
    ],
)
def test_a_note_of_abuse_protects_the_person_it_is_about_wherever_it_stands(content):
    assert read(content, "name", "protected") == [("訓練 一", None), ("訓練 二", True)]


def test_a_note_on_a_households_card_is_about_all_its_members():
    assert read("避難者カード\n特記事項,DV避難\n氏名,性別\n訓練 一,男\n訓練 二,女\n", "sex", "protected") == [
        ("male", True),
        ("female", True),
    ]


@pytest.mark.parametrize("headings", ["公表,\n,不可,可", "公表,\n,しない,する", "非公開,公開"])
def test_a_tick_under_one_of_two_answers_is_that_answer(headings):
    assert read(f"氏名,{headings}\n一,○,\n二,,○\n三,,\n", "consent") == [{"others": False}, {"others": True}, {}]


@pytest.mark.parametrize("other", ["緊急連絡先氏名", "身元引受人", "キーパーソン", "勤務先", "親族氏名"])
def test_the_columns_after_someone_elses_name_are_theirs(other):
    assert read(f"氏名,性別,{other},住所,電話\n訓練 一,男,a,b,c\n", "address", "contact") == [(None, None)]


def test_a_guardians_name_does_not_take_the_childs_own_columns():
    assert read(
        f"氏名,保護者名,生年月日,性別,住所\n訓練 一,訓練 母,1980年(昭和55年)4月1日,男 Male,{HOME}\n", *FOUR
    ) == [PERSON]


@pytest.mark.parametrize(
    "content", ["訓練小学校 名簿\n氏名,安否\n一,\n", "氏名,死亡日\n一,\n", "死傷者一覧\n氏名\n一\n"]
)
def test_a_row_that_is_sent_again_unmended_is_refused_again(content):
    assert (
        read(RejectedRowsFile().text_for(rejected_file_row(*rows(content), "ja")), "name")
        == read(content, "name")
        != ["一"]
    )
