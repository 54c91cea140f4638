from pathlib import Path

import msgspec
import pytest

from shared.forms.remarks import reads_as_a_limit
from shared.records.entry import Consent, ConsentGiver
from shared.rosters.results import BadRow
from tests.rosters import opened, rows

FORM_1 = Path(__file__).parents[3] / "examples/form1.csv"
CONSENT = (
    "氏名,⑫親族・同居者への回答を希望しない,⑬知人への回答を希望しない,⑭親族・同居者・知人以外への回答又は公表,備考\n"
)


def test_every_item_of_form_1_is_read():
    assert opened(FORM_1.read_bytes()).unknown_columns == []
    read = msgspec.to_builtins(rows(FORM_1.read_bytes())[0].entry)
    assert read == {
        "id": read["id"],
        "written_at": "2025-09-01T09:05:00+09:00",
        "name": "𠮷田　花子",
        "kana": "ヨシダ　ハナコ",
        "birth_date": "1958-04-08",
        "sex": "female",
        "address": "石川県輪島市訓練町二丁目7番地",
        "status": "injured",
        "condition": "軽症：左足首捻挫",
        "location": "訓練第二避難所",
        "contact": "避難所の臨時電話",
        "consent": {"family": True, "acquaintance": False, "others": False},
    }


def test_form_2_is_a_death_and_its_relatives_address_is_not_the_persons():
    (row,) = rows(
        "①氏名,⑤住所（郵便番号を含む。）,⑥国籍,⑧死亡の日時、場所及び状況,⑨遺体が安置されている場所,"
        "⑪①～⑩を親族・同居者・知人以外の者からの照会に対し回答することへの同意,⑪の同意回答者名,連絡先,住所,続柄\n"
        "訓練 昭,〒928-0000 輪島市訓練町1,日本,9月1日 自宅 倒壊,訓練体育館,同意する,訓練 和,000,金沢市訓練町2,長女\n"
    )
    entry = row.entry
    assert (entry.status, entry.condition, entry.location) == ("deceased", "9月1日 自宅 倒壊", "訓練体育館")
    assert (entry.postal_code, entry.address, entry.contact) == ("928-0000", "輪島市訓練町1", None)
    assert entry.consent == Consent(others=True)
    assert entry.consent_giver == ConsentGiver("訓練 和", "長女", "金沢市訓練町2", "000")


def test_a_blank_on_form_2_is_not_asked():
    assert (
        rows("氏名,遺体が安置されている場所,親族・同居者・知人以外への回答の同意\n訓練 昭,体育館,\n")[0].entry.consent
        == Consent()
    )


@pytest.mark.parametrize(
    ("cells", "consent"),
    [
        (",,,", Consent(True, True, False)),
        ("○,〇,○,", Consent(False, False, True)),
        ("希望しない,希望する,同意しない,", Consent(False, True, False)),
        (",,,意思確認不可", Consent()),
        ("○,,,意思確認不可", Consent(family=False)),
    ],
)
def test_items_12_and_13_are_opt_outs_and_14_is_an_opt_in(cells, consent):
    assert rows(f"{CONSENT}訓練 昭,{cells}\n")[0].entry.consent == consent


def test_without_the_columns_nobody_was_asked():
    assert rows("氏名\n訓練 昭\n")[0].entry.consent == Consent()


@pytest.mark.parametrize("row", ["訓練 昭,×,,,", "訓練 昭,妻のみ,,,", "訓練 昭"])
def test_a_consent_cell_that_is_unclear_or_cut_off_is_never_taken_for_yes(row):
    assert rows(CONSENT + row)[0].column == "⑫親族・同居者への回答を希望しない"


def test_bad_rows_are_named_by_the_spreadsheets_number_and_the_files_own_heading():
    found = rows('氏名,生年月日,備考\n訓練 一,,"二\n行"\n\n訓練 二,2/30,\n訓練 三,,a,b\n,1990-01-01,\n')
    assert [(row.row, row.column) for row in found if isinstance(row, BadRow)] == [
        (4, "生年月日"),
        (5, "4"),
        (6, "氏名"),
    ]


def test_an_unknown_column_is_named_and_kept():
    content = "氏名,続柄,ペット,備考\n訓練 一,世帯主,猫,車椅子\n"
    assert opened(content).unknown_columns == ["ペット"]
    assert rows(content)[0].entry.remarks == "車椅子\n続柄: 世帯主\nペット: 猫"


def test_the_rosters_time_and_place_fill_only_what_a_row_leaves_out():
    a, b = rows(
        "氏名,記入日時,現在の居所\n訓練 一,,\n訓練 二,2025-09-02 10:00,病院\n",
        written_at="2025-09-01 09:00",
        location="体育館",
    )
    assert [(row.entry.written_at.day, row.entry.location) for row in (a, b)] == [(1, "体育館"), (2, "病院")]


@pytest.mark.parametrize(
    ("heading", "inquirers"),
    [
        ("非公表希望", "others"),
        ("公表を希望しません", "others"),
        ("親族への回答を望まない", "family"),
        ("親族・同居者への回答※希望しない場合は○", "family"),
        ("知人への回答（希望しない場合に限り○）", "acquaintance"),
    ],
)
def test_a_circle_under_any_negative_heading_is_a_refusal(heading, inquirers):
    assert rows(f"氏名,{heading}\n訓練 昭,○\n")[0].entry.consent == Consent(**{inquirers: False})


@pytest.mark.parametrize(
    ("heading", "cell"), [("非公表希望", "希望する"), ("公表（同意する・同意しない）", "○"), ("公表 可・不可", "○")]
)
def test_a_cell_that_its_heading_makes_two_faced_is_refused(heading, cell):
    assert rows(f"氏名,{heading}\n訓練 昭,{cell}\n")[0].column == heading


def test_the_apis_names_work_as_headings():
    entry = rows("name,evacuee,consent.family,others\n訓練 昭,false,false,true\n")[0].entry
    assert (entry.evacuee, entry.consent) == (False, Consent(family=False, others=True))


def test_a_blank_does_not_take_back_a_refusal():
    assert rows(f"同意の変更,{CONSENT}○,訓練 昭,,同意する,,\n")[0].entry.consent == Consent(None, True, False)


@pytest.mark.parametrize(
    ("cell", "protected"), [("なし", False), ("×", False), ("いいえ", False), ("あり", True), ("相談中", True)]
)
def test_a_column_about_abuse_protects_unless_it_says_no(cell, protected):
    assert rows(f"氏名,DV等の支援措置の有無\n訓練 昭,{cell}\n")[0].entry.protected == protected


def test_nobody_is_dead_unless_their_row_says_so():
    mixed = rows("氏名,現在の居所,死亡の日時、場所及び状況\n一,体育館,なし\n二,体育館,－\n三,,倒壊\n四,体育館,倒壊\n")
    assert [(row.entry.status, row.entry.condition) for row in mixed[:3]] == [
        (None, None),
        (None, None),
        ("deceased", "倒壊"),
    ]
    unknown, blank = rows("氏名,死亡日時\n一,不明\n二,\n")
    assert (unknown.entry.status, type(blank), type(mixed[3])) == ("deceased", BadRow, BadRow)


@pytest.mark.parametrize(
    ("heading", "cell", "consent"),
    [
        ("安否確認への対応", "非公開", Consent(False, False, False)),
        ("安否の問い合わせへの回答", "可", Consent(True, True, None)),
        ("安否の問い合わせへの回答", "", Consent()),
        ("ホームページ掲載の可否", "否", Consent(others=False)),
        ("家族への回答", "氏名、居所のみ", Consent(family=("name", "location"))),
        ("公表,氏名の掲載", "可,否", Consent(others=False)),
        ("家族への回答日", "1/2", Consent()),
    ],
)
def test_a_shelters_own_question_about_telling(heading, cell, consent):
    assert rows(f"氏名,{heading}\n訓練 昭,{cell}\n")[0].entry.consent == consent


def test_a_no_to_a_vague_question_is_a_limit_for_an_organiser_to_read():
    no, yes = rows("氏名,個人情報の同意\n訓練 昭,否\n訓練 和,可\n")
    assert [reads_as_a_limit(row.entry.remarks) for row in (no, yes)] == [True, False]
