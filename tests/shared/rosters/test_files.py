import tracemalloc
import zipfile
from datetime import date, datetime
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shared.problems import Invalid
from shared.rosters.files import sheets
from tests.rosters import HOME, ods, opened, read, rows, xls, xlsx, zipped

WORKBOOKS = [xlsx, xls, ods]
TABLE = [["氏名", "生年月日", "住所"], ["髙橋 花", date(1951, 7, 9), HOME], ["訓練 実", "H2.3.4", ""]]
PFIF = """<?xml version="1.0"?><p:pfif xmlns:p="http://zesty.ca/pfif/1.4">{}</p:pfif>"""


def refusal(content):
    with pytest.raises(Invalid) as raised:
        opened(content)
    return raised.value.phrase.en


def changed(workbook, member, change):
    archive = zipfile.ZipFile(BytesIO(workbook))
    return zipped(
        {name: change(archive.read(name)) if member in name else archive.read(name) for name in archive.namelist()}
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16", "utf-16-le", "utf-16-be", "euc_jp", "iso2022_jp"]
)
@pytest.mark.parametrize("separator", [",", "\t", ";", "|", ", "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_encodings_and_separators_that_offices_save(encoding, separator, line_end):
    text = line_end.join(
        map(separator.join, [["氏名", "性別", "備考"], ["表 十", "女", '"a,b;c"'], ["林 一", "男", ""]])
    )
    assert read(text.encode(encoding), "name", "sex", "remarks") == [
        ("表 十", "female", "a,b;c"),
        ("林 一", "male", None),
    ]


def test_euc_jp_as_windows_writes_it():
    content = "氏名\n".encode("euc_jp") + b"\xfc\xe2\xb6\xb6 \xb0\xec\n\xbb\xb3\xf9\xf5 \xc6\xf3\n&#134071;\xc5\xc4\n"
    assert read(content, "name") == ["髙橋 一", "山﨑 二", "𠮷田"]


def test_a_line_may_end_across_two_blocks():
    content = "氏名,備考\r\n".encode() + b"".join(b"a," + b"x" * 11 + b"\r\n" for _ in range(9000))
    assert [row.row for row in rows(content)] == list(range(2, 9002))


def test_xml_in_the_japanese_encoding_that_it_declares():
    person = (
        "<p:person><p:full_name>髙橋 一</p:full_name><p:note><p:status>believed_alive</p:status></p:note></p:person>"
    )
    content = PFIF.format(person).replace("?>", ' encoding="Shift_JIS"?>')
    assert read(content.encode("cp932"), "name") == read(content.encode(), "name") == ["髙橋 一"]


def test_excels_own_characters_and_its_line_that_names_the_separator():
    (row,) = rows("sep=;\n①氏名;住所\n髙﨑 ﾊﾅ;1,2,3\n\x1a".encode("cp932"))
    assert (row.row, row.entry.name, row.entry.address) == (2, "髙﨑 ﾊﾅ", "1,2,3")


@pytest.mark.parametrize("make", WORKBOOKS)
def test_a_workbook_has_dates_merged_cells_and_several_sheets(make):
    book = make({"体育館": TABLE, "教室": TABLE[:2], "説明": [["太枠に記入"]]}, merges=[(1, 2, 2, 2)])
    assert read(book, "name", "birth_date", "address") == [
        ("髙橋 花", "1951-07-09", HOME),
        ("訓練 実", "1990-03-04", HOME),
        ("髙橋 花", "1951-07-09", HOME),
    ]
    assert [(row.sheet, row.row) for row in rows(book)] == [("体育館", 2), ("体育館", 3), ("教室", 2)]


@pytest.mark.parametrize("make", WORKBOOKS)
def test_a_sheet_that_is_not_read_is_named(make):
    with opened(make({"名簿": TABLE, "古い": TABLE, "記入例": TABLE, "説明": [["a"]]}, hidden=["古い"])) as roster:
        assert (roster.length, [each.sheet for each in roster.skipped]) == (2, ["古い", "記入例", "説明"])


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_both_date_systems_and_both_ways_of_keeping_text(options):
    table = [
        ["氏名", "生年月日", "記入日時"],
        ["a_x0041_\rb", date(1926, 12, 25), datetime.fromisoformat("2025-09-01 17:30")],
    ]
    assert read(xlsx({"a": table}, **options), "name", "birth_date", "written_at") == [
        ("a_x0041_\rb", "1926-12-25", "2025-09-01T17:30:00+09:00")
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("生年月日", 29312, "birth_date", "1980-04-01"),
        ("生年月日", 19800401, "birth_date", "1980-04-01"),
        ("生年月日", (29312, 57), "birth_date", "1980-04-01"),
        ("生年月日", (45748, 'm"月"d"日"'), "description", "4月1日"),
        ("生年月日", (29312, 'yyyy"年"m"月"'), "description", "1980年4月"),
        ("年齢", (91, '0"歳"'), "description", "91歳"),
        ("郵便番号", 600001, "postal_code", "0600001"),
        ("電話", (9000000001, "000\\-0000\\-0000"), "contact", "090-0000-0001"),
        ("支援措置", True, "protected", True),
    ],
)
def test_a_number_is_read_as_the_sheet_shows_it(heading, cell, field, value):
    assert read(xlsx({"a": [["氏名", heading], ["訓練 一", cell]]}), field) == [value]


def test_the_reading_that_excel_keeps_from_the_ime_is_not_part_of_the_name():
    runs = '<r><t>訓練</t></r><r><t xml:space="preserve"> 実</t></r><rPh sb="0" eb="2"><t>クンレン</t></rPh>'
    book = changed(
        xlsx({"a": TABLE}), "sharedStrings", lambda xml: xml.replace("<t>訓練 実</t>".encode(), runs.encode())
    )
    assert read(book, "name")[1] == "訓練 実"


def test_a_formula_with_no_result_is_refused_and_not_taken_for_a_blank():
    book = xlsx({"a": [["氏名", "支援措置"], ["訓練 一", "=Z1"]]})
    assert read(changed(book, "sheet1", lambda xml: xml.replace(b"</f><v>0</v>", b"</f>")), "name") == ["!支援措置"]


def test_pfif_takes_the_latest_news_of_each_person_and_refuses_the_missing():
    def element(kind, inner="", **fields):
        return f"<p:{kind}>{''.join(f'<p:{k}>{v}</p:{k}>' for k, v in fields.items())}{inner}</p:{kind}>"

    def note(day, **fields):
        return element("note", source_date=f"2025-09-0{day}T00:00:00Z", **fields)

    home = {"home_state": "JP-17", "home_city": "輪島市", "home_neighborhood": "訓練町", "home_street": "1"}
    content = PFIF.format(
        note(3, person_record_id="x/1", status="believed_alive", last_known_location="体育館")
        + element(
            "person",
            note(2, status="believed_missing") + note(4, status="information_sought", text="?"),
            person_record_id="x/1",
            full_name="訓練 一",
            alternate_names="くんれん はじめ",
            **home,
        )
        + element("person", note(2, status="believed_missing"), person_record_id="x/2", full_name="訓練 二")
        + element("person", person_record_id="x/3", full_name="訓練 三")
        + element("person", note(2, status="believed_alive"), full_name="訓練 四", expiry_date="2020-01-01T00:00:00Z")
        + element("person", note(2, status="believed_dead"), full_name="訓練 五", age="70-79")
    )
    assert read(content, "kana", "address", "location", "written_at", "status", "description", "consent") == [
        ("くんれん はじめ", "石川県輪島市訓練町1", "体育館", "2025-09-03T09:00:00+09:00", None, None, {}),
        *["!安否"] * 3,
        (None, None, None, "2025-09-02T09:00:00+09:00", "deceased", "70-79歳", {}),
    ]


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        (b"", "empty"),
        ("番号,品名\n1,毛布\n", "no heading"),
        ('氏名\n訓練 一\n"訓練 二\n訓練 三\n', "Row 3"),
        ("氏名\n訓練 一\n".encode() + b"\x81\n", "Line 3"),
        ("Name,Sex\nRenée Dupont,F\n".encode("cp1252"), "CSV UTF-8"),
        ("氏名\n".encode() + b"a," * 600_000, "far too long"),
        ("氏名," + "a," * 501, "500 columns"),
        (b"PK\x03\x04", "cannot be read"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (b"%PDF-1.7", "not a table"),
        (zipped({"a.csv": "氏名"}), "do not compress"),
        (zipped({"content.xml": bytes(40_000_000)}), "unpacks too large"),
        (zipped({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "DOCTYPE"),
        (zipped({"content.xml": "<a>" * 100_000}), "cannot be read"),
        (
            changed(
                ods({"a": TABLE}),
                "content",
                lambda xml: xml.replace(
                    b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'
                ),
            ),
            "1,100,000 rows",
        ),
        (changed(xlsx({"a": TABLE}), "sheet1", lambda xml: xml.replace(b'r="C2"', b'r="XFD2"')), "500 columns"),
        (changed(xlsx({"a": TABLE}), "sharedStrings", lambda xml: xml.replace(b"H2.3.4", b"a" * 200_000)), "in a cell"),
        ("<html><table></table></html>", "Save a table"),
        (PFIF[:-8], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isascii() and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_read_is_refused_whole_with_the_cure(content, cure):
    assert cure in refusal(content)


def test_a_file_past_the_limit_of_rows_is_refused(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 100)
    assert "100 rows" in refusal("氏名\n" + "訓練 一\n" * 100)


@pytest.mark.parametrize("make", WORKBOOKS)
@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(make, data):
    def damage(content):
        at = data.draw(st.integers(0, 9999)) * len(content) // 10_000
        return content[:at] + data.draw(st.sampled_from([b"", b"9", b"-", b"\xff"])) + content[at + 1 :]

    book = make({"a": TABLE}, merges=[(1, 2, 2, 2)])
    member = data.draw(st.sampled_from(["sheet1", "styles", "workbook", "content", None]))
    try:
        assert len(rows(changed(book, member, damage) if member and make is not xls else damage(book))) <= 3
    except Invalid as raised:
        assert raised.errors[0].field == "file"  # noqa: PT017


@pytest.mark.parametrize("make", [lambda tabs: "\n".join(map(",".join, tabs["a"])).encode(), xlsx], ids=["csv", "xlsx"])
def test_the_memory_needed_to_go_through_a_file_does_not_follow_its_rows(make):
    def peak(count):
        content = make({"a": [["氏名", "性別"], *[["訓練 一", "男"]] * count]})
        tracemalloc.start()
        with opened(content) as roster:
            most = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert roster.length == count
        return most

    peak(1)
    assert peak(12_000) - peak(4000) < 200 * 8000  # A row that was kept would take twice that.


@pytest.mark.parametrize("separator", [";", "|"])
@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_with_no_mark_is_known_by_any_separator(separator, encoding):
    # In UTF-16, 本 and 上 each hold the byte of a comma or a line feed.
    content = "氏名,性別,住所,備考\n本上 一,男,本町上本,\n上本 二,女,本町上本,\n".replace(",", separator)
    assert read(content.encode(encoding), "name") == ["本上 一", "上本 二"]
