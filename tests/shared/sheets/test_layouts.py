"""What goes out in a file comes back in whole."""

import csv
import io
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from shared.problems import Invalid
from shared.records.entry import FIELDS
from shared.records.views import show
from shared.sheets import layouts, writers
from shared.sheets.writers import WRITERS
from tests.facts import NOW, consents, record
from tests.rosters import rows

TRICKY = [
    "=1+1",
    "+81",
    "-",
    "@a",
    "'=a",
    "'",
    "0900",
    "1-2-3",
    "同上",
    "〃",
    "合計",
    "氏名",
    "#N/A",
    "<r>&</r>",
    "_x0041_",
]
TRICKY += ["𠮷\U000e0100", 'a,"b"\r\nc', "【支援措置】", "【備考】a", "男・女", "死亡", "行方不明", "29312", "※"]
texts = st.sampled_from(TRICKY) | st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=8)
TEXT_FIELDS = "name kana alias postal_code address nationality condition location location_address contact remarks"
TEXT_FIELDS += " household"
forms = st.fixed_dictionaries(
    {"description": texts, "consent": consents},
    optional={
        **dict.fromkeys(TEXT_FIELDS.split(), texts),
        "birth_date": st.dates(date(1890, 1, 1), date(2025, 1, 1)).map(str),
        "sex": st.sampled_from(["male", "female", "other"]),
        "status": st.sampled_from(["uninjured", "injured", "deceased"]),
        "severity": st.sampled_from(["serious", "other"]),
        "location_kind": st.sampled_from(["hospital", "other"]),
        "stay": st.sampled_from(list(FIELDS["stay"].choices)),
        "care": st.lists(st.sampled_from(list(FIELDS["care"].choices))),
        "death_time": st.just("2025-09-01 01:02:03"),
        "consent_giver": st.just({"name": "訓練 和", "relationship": "妻", "contact": "090"}),
        **dict.fromkeys(["evacuee", "protected", "consent_changed"], st.booleans()),
    },
)
LAYOUTS = {
    "full": (layouts.in_full(drill=True), layouts.full_row),
    "form3": (layouts.form_3(True, NOW, "輪島市", "clerk"), layouts.form_3_row),
}


def written(format, layout, entries):
    writer = WRITERS[format](file := io.BytesIO(), LAYOUTS[layout][0])
    writer.write(map(LAYOUTS[layout][1], entries))
    writer.close()
    return file.getvalue()


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=60)
@given(st.lists(forms, min_size=1, max_size=6), st.sampled_from([None, date(2025, 9, 2)]))
def test_an_export_imports_again_without_loss(format, layout, forms, left):
    records = []
    for form in forms:
        try:
            records.append(record(written=1 / 7, person={}, **form))
        except Invalid:
            continue
    shown = [show(each, "current", None if each.deceased else left) for each in records]
    back = rows(written(format, layout, shown))
    assert [getattr(row, "phrase", None) for row in back] == [None] * len(records)
    assert [replace(row.entry, id=row.exported_id) for row in back] == [each.entry for each in records]
    assert [row.departed_on for row in back] == [each.departed_on for each in shown]


def test_a_long_workbook_goes_on_to_further_sheets_and_imports_whole(monkeypatch):
    monkeypatch.setattr(writers, "MOST_ROWS", 2)
    entries = [show(record(name=f"続き　{name}"), "current") for name in "松竹梅桜菊"]
    content = written("xlsx", "full", entries)
    assert len(openpyxl.load_workbook(io.BytesIO(content)).sheetnames) == 3
    assert [row.entry.name for row in rows(content)] == [entry.name for entry in entries]


def test_later_fields_follow_the_released_columns_and_stay_out_of_the_shared_areas_file():
    entry = show(record(household="12", stay="car", care=["oxygen", "infant"]), "current")
    headings, shared = layouts.in_full(False).headings, layouts.of_the_shared_area(False).headings
    assert list(headings[30:]) == ["備考", "anpi ID", "世帯番号", "避難形態", "必要な配慮", "死亡の区分"]
    assert layouts.full_row(entry)[32:] == ["12", "車中泊", "酸素・人工呼吸器、乳幼児", ""]
    assert (shared, layouts.shared_row(entry)) == (headings[:32], layouts.full_row(entry)[:32])


def test_other_words_typed_into_an_export_are_read_and_kept_in_the_remarks():
    content = written("csv", "full", [show(record(stay="car", care=["infant"]), "current")]).decode()
    [row] = rows(content.replace("車中泊", "テント").replace("乳幼児", "透析 週3回"))
    assert (row.entry.stay, row.entry.care, row.unedited) == (None, ("dialysis",), False)
    assert row.entry.remarks == "避難形態: テント\n必要な配慮: 透析 週3回"


def test_the_blank_roster_has_columns_for_shelters_which_may_be_left_blank():
    writer = WRITERS["csv"](file := io.BytesIO(), layouts.template())
    writer.write([["訓練 一", *[""] * 15, "1", "親戚・知人宅", "車いす"], ["救護 二", *[""] * 18]])
    writer.close()
    first, second = (row.entry for row in rows(file.getvalue()))
    assert (first.household[:2], first.stay, first.care, first.condition) == ("1#", "relatives", ("wheelchair",), None)
    assert (second.household, second.stay, second.care) == (None, None, None)


def test_no_cell_is_a_formula():
    entries = [show(record(remarks=text), "current") for text in ("=1+1", "+1", "-1", "@a", "<r><t>a</t></r>")]
    cells = [
        cell for row in openpyxl.load_workbook(io.BytesIO(written("xlsx", "full", entries))).active for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value} == {"s"}
    assert {"=1+1", "<r><t>a</t></r> "} <= {cell.value for cell in cells}
    content = written("csv", "full", entries)
    assert content.startswith("\ufeff【訓練】\r\n".encode())
    assert [
        cell for row in csv.reader(io.StringIO(content.decode())) for cell in row if cell[:1] in tuple("=+-@")
    ] == []


def test_form_3_by_hand_has_blanks_that_were_not_asked_and_fixed_words_that_only_narrow():
    head = (
        "様式第３号\n報告日時,令和7年9月2日 "
        "9時\n氏名,⑫親族・同居者への回答の希望,⑬知人への回答の希望,⑭公表の同意,備考\n"
    )
    content = f'{head}一,有,無,,\n二,有,無,有,"【⑫の範囲】氏名、居所のみ\n【⑬の範囲】氏名のみ\n【支援措置】\n車椅子"\n'
    a, b = (row.entry for row in rows(content))
    assert (a.consent.family, a.consent.acquaintance, a.consent.others, a.written_at.day) == (True, False, None, 2)
    assert (b.consent.family, b.consent.acquaintance, b.protected, b.remarks) == (
        ("name", "location"),
        False,
        True,
        "車椅子",
    )
