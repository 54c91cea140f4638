"""A cell means what its owner saw."""

from io import BytesIO

import openpyxl
import pytest
import xlsxwriter
import xlwt

from tests.rosters import read, xlsx, zipped

APRIL_1980 = 29312
PHONE = r"[<=999999999]0#\-####\-####;0##\-####\-####"


def saved_by_xlwt(heading, value, style):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, column, text in [(0, 0, "氏名"), (0, 1, heading), (1, 0, "訓練 一")]:
        sheet.write(row, column, text)
    sheet.write(1, 1, value, style)
    book.save(file := BytesIO())
    return file.getvalue()


def ods_with(heading, cell, name="<text:p>訓練 一</text:p>"):
    head = "".join(f"<table:table-cell><text:p>{each}</text:p></table:table-cell>" for each in ("氏名", heading))
    style = '<style:style style:name="x"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    row = f"<table:table-cell>{name}</table:table-cell><table:table-cell {cell}</table:table-cell>"
    table = (
        f"<table:table><table:table-row>{head}</table:table-row><table:table-row>{row}</table:table-row></table:table>"
    )
    return zipped({"content.xml": f"<office:document-content>{style}{table}</office:document-content>"})


@pytest.mark.parametrize(
    ("heading", "value", "code", "field", "expected"),
    [
        ("生年月日", APRIL_1980, "[$-411]ge-m-d", "birth_date", "1980-04-01"),
        ("生年月日", APRIL_1980 + 0.375, "yyyy/m/d", "birth_date", "1980-04-01"),
        (
            "生年月日",
            43600,
            '[<43586]ggge"年"m"月"d"日";[<43831]"令和元年"m"月"d"日";ggge"年"m"月"d"日"',
            "birth_date",
            "2019-05-15",
        ),
        ("生年月日", APRIL_1980, 'ggge"年"', "description", "1980年"),
        ("生年月日", APRIL_1980, "yyyy/mm (ddd)", "description", "1980年4月"),
        ("生年月日", APRIL_1980 + 0.5, "m/d", "description", "4月1日"),
        ("生年月日", APRIL_1980, ";;;", "birth_date", None),
        ("支援措置", 1, ";;;", "protected", True),
        ("電話", 9000000001, PHONE, "contact", "090-0000-0001"),
        ("電話", 300000001, PHONE, "contact", "03-0000-0001"),
        ("電話", 9000000001, '"0"#', "contact", "09000000001"),
        ("郵便番号", 600001, r"[<=999]000;[<=9999]000\-00;000\-0000", "postal_code", "060-0001"),
        ("性別", 2, '[=2]"男";[=1]"女";General', "sex", "male"),
        ("年齢", 8, '0"ヶ月"', "description", "8ヶ月"),
        ("住所", 0, "#", "address", None),
        ("住所", "訓練町1", '"石川県輪島市"@', "address", "石川県輪島市訓練町1"),
        ("通称", "はじめ", '@"様"', "alias", "はじめ"),
    ],
)
def test_a_value_under_its_format(heading, value, code, field, expected):
    assert read(xlsx({"a": [["氏名", heading], ["訓練 一", (value, code)]]}), field) == [expected]
    assert read(saved_by_xlwt(heading, value, xlwt.easyxf(num_format_str=code)), field) == [expected]


@pytest.mark.parametrize(
    ("code", "expected"),
    [('m"月"d"日"', (None, "4月1日")), ("yyyy/m", (None, "1980年4月")), ("yyyy/m/d", ("1980-04-01", None))],
)
def test_a_date_that_is_stored_as_a_date_has_only_the_parts_shown(code, expected):
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append(["氏名", "生年月日"])
    book.active.append(["訓練 一", openpyxl.utils.datetime.from_excel(APRIL_1980)])
    book.active["B2"].number_format = code
    book.save(file := BytesIO())
    assert read(file.getvalue(), "birth_date", "description") == [expected]


def test_lines_through_text_comments_hidden_zeros_and_what_a_merge_covers():
    book = xlsxwriter.Workbook(file := BytesIO())
    sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
    sheet.hide_zero()
    sheet.merge_range("B5:B6", "")
    for row, cells in enumerate([["氏名", "避難先"], ["一"], ["二"], ["三", 0], ["四", "公民館"], ["五", "古い値"]]):
        sheet.write_row(row, 0, cells)
    sheet.write("A2", "一", struck)
    sheet.write_rich_string("B3", struck, "体育館", "公民館")
    sheet.write_comment("B4", "DV避難")
    sheet.write_comment("A5", "受付で再確認")
    book.close()
    assert read(file.getvalue(), "name", "location", "protected") == [
        *["!氏名", "!避難先"],
        *[("三", None, True), ("四", "公民館", None), ("五", "公民館", None)],
    ]
    assert read(saved_by_xlwt("避難先", "体育館", xlwt.easyxf("font: struck_out on")), "name") == ["!避難先"]
    assert read(ods_with("避難先", 'table:style-name="x"><text:p>体育館</text:p>'), "name") == ["!避難先"]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        *[(text, (None, "1980年4月")) for text in ("1980年4月", "昭和55年4月", "S55.4", "Apr-80", "1980/04", "198004")],
        *[(text, (None, "4月1日")) for text in ("4月1日(火)", "04-01", "1-Apr")],
        ("昭和55年", (None, "1980年")),
        *[
            (text, ("1980-04-01", None))
            for text in ("80/04/01", "昭和五十五年四月一日", "1 April 1980", "S550401", "###")
        ],
    ],
)
def test_a_date_in_ods_has_only_the_parts_shown(shown, expected):
    book = ods_with("生年月日", f'office:date-value="1980-04-01"><text:p>{shown}</text:p>')
    assert read(book, "birth_date", "description") == [expected]


@pytest.mark.parametrize(
    ("value", "shown", "expected"),
    [(300000001, "(03) 0000-0001", "(03) 0000-0001"), (9000000001, "9.00E+09", "9000000001"), (0, "", None)],
)
def test_a_number_in_ods(value, shown, expected):
    assert read(ods_with("電話", f'office:value="{value}"><text:p>{shown}</text:p>'), "contact") == [expected]


@pytest.mark.parametrize("shape", ["draw:custom-shape", "draw:caption", "draw:rect", "draw:g", "office:annotation"])
def test_what_floats_above_a_cell_in_ods_is_not_its_text_but_may_protect(shape):
    def book(note):
        return ods_with("性別", ">", f"<{shape}><text:p>{note}</text:p></{shape}><text:p>訓練 一</text:p>")

    assert read(book("再確認"), "name", "protected") == [("訓練 一", None)]
    assert read(book("支援措置あり"), "name", "protected") == [("訓練 一", True)]
