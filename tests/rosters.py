"""Rosters made and read without a server."""

import zipfile
from datetime import date
from io import BytesIO
from xml.sax.saxutils import escape

import msgspec
import xlsxwriter
import xlwt

from shared.japanese.dates import now
from shared.rosters.clarifications import Clarifications
from shared.rosters.kinds.entries import ENTRIES
from shared.rosters.results import BadRow
from shared.rosters.roster import Roster

HOME = "石川県輪島市訓練町1番地2"


def opened(content, columns=None, clarified=None):
    file = BytesIO(content.encode() if isinstance(content, str) else content)
    return Roster(file, ENTRIES, columns, Clarifications(**clarified or {}))


def rows(content, columns=None, clarified=None, **defaults):
    with opened(content, columns, clarified) as roster:
        return list(roster.read("test", defaults, now()))


def read(content, *fields, columns=None, **clarified):
    """The fields of each person, or "!" and the column at fault."""
    found = []
    for row in rows(content, columns, clarified):
        if isinstance(row, BadRow):
            found.append(f"!{row.column}")
        else:
            values = tuple(map(msgspec.to_builtins(row.entry).get, fields))
            found.append(values if len(fields) > 1 else values[0])
    return found


def xlsx(tabs, merges=(), hidden=(), **options):
    """A cell may be a pair of a number and its format. A merge is (top, left, bottom, right), from 0."""
    book = xlsxwriter.Workbook(file := BytesIO(), {"default_date_format": '[$-411]ggge"年"m"月"d"日"', **options})
    for name, table in tabs.items():
        sheet = book.add_worksheet(name)
        for merge in merges:
            sheet.merge_range(*merge, "")
        for r, row in enumerate(table):
            for c, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(r, c, value, book.add_format({"num_format": code}) if code else None)
        if name in hidden:
            sheet.hide()
    book.close()
    return file.getvalue()


def xls(tabs, merges=(), hidden=()):
    book = xlwt.Workbook()
    for name, table in tabs.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for r, row in enumerate(table):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str="yyyy/m/d" if isinstance(cell, date) else None))
    book.save(file := BytesIO())
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(tabs, merges=(), hidden=()):
    def cell(r, c, value):
        span = "".join(
            f' table:number-rows-spanned="{bottom - r + 1}" table:number-columns-spanned="{right - c + 1}"'
            for top, left, bottom, right in merges
            if (top, left) == (r, c)
        )
        typed = f' office:date-value="{value}"' if isinstance(value, date) else ""
        text = f"{value:%y/%m/%d}" if typed else escape(str(value))
        return f"<table:table-cell{span}{typed}><text:p>{text}</text:p></table:table-cell>"

    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name in hidden}">'
        + "".join(
            f"<table:table-row>{''.join(cell(r, *each) for each in enumerate(row))}{blank}</table:table-row>"
            for r, row in enumerate(table)
        )
        + f'<table:table-row table:number-rows-repeated="1048000">{blank}</table:table-row></table:table>'
        for name, table in tabs.items()
    )
    style = '<style:style style:name="True"><style:table-properties table:display="false"/></style:style>'
    return zipped({"content.xml": f"<office:document-content>{style}{tables}</office:document-content>"})
