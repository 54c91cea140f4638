"""One row of a roster as a form."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from services.intake.forms.form import Form
from services.intake.forms.remarks import asks_for_protection, mentions_abuse
from services.intake.rosters import identity_cells
from services.intake.rosters.consent_cells import read_consent, stricter
from services.intake.rosters.free_text import doubt_in_place
from services.intake.rosters.headings import Column, letter_of
from services.intake.rosters.hints import hints_in
from services.intake.rosters.identity_cells import Cells, as_time
from services.intake.rosters.marks import IN_FULL, NO, read_flag, word_of
from services.intake.rosters.registers import has_arrived
from services.intake.rosters.status_cells import Setting, read_status
from services.intake.rosters.status_words import Meaning, is_about_a_house
from services.intake.rosters.table import Line, Table
from shared.japanese.dates import is_rough_time
from shared.japanese.folding import is_placeholder, says_nothing
from shared.memo import remembered
from shared.problems import invalid
from shared.records.entry import CLASSES, Consent, ConsentGiver
from shared.sheets.wording import HEADINGS, read_labelled, read_list

_FLAGS = ("protected", "consent_changed", "evacuee")
_PLAIN = ("nationality", "location_address", "location_kind")
_LISTS = ("description", "contact")
_KEPT_IN_REMARKS = (None, "household", "relationship")
# A program that keeps a column as floating point writes 1 as 1.0.
_NUMBERS = frozenset(["sex", "age", "birth_date", "birth_year", "birth_month", "birth_day", "postal_code", "street"])
_WHOLE_NUMBER = re.compile(r"(\d+)\.0")
_PLAINLY_A_STATUS = ("死亡", "死者", "負傷", "重傷", "重症", "軽傷", "軽症", "無事", "行方不明", "安否不明")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!|#{3,})")


class Filled(NamedTuple):
    """A form, and what a form has no place for."""

    form: Form
    departed_on: str
    exported_id: str
    # The row says that its place is not known, so the list's place must not be given to it.
    is_elsewhere: bool


def check_length(line: Line) -> None:
    columns, cells = line.table.columns, line.cells
    if line.length is not None and 0 < line.table.header.length < len(cells) and any(cells[line.table.header.length :]):
        raise invalid(
            f"{line.table.header.length + 1}",
            '見出しより欄が多い行です。カンマを含む欄は引用符（"）で囲むか、見出しを足してください。',
            'This row has more cells than there are headings. Put quotes (") around a cell with a comma, or add one.',
        )
    if (
        line.length is not None
        and line.length < len(columns)
        and any(
            column.own_field in ("protected", "abuse") or (column.own_field and column.circle is False)
            for column in columns[line.length :]
        )
    ):
        # A blank there would mean "may be told", and the cell may only have been cut off.
        raise invalid(
            columns[line.length].heading,
            "行がこの欄の手前で終わっています。ファイルが途中で切れていないか確かめてください。",
            "The row ends before this column. Check that the file was not cut short.",
        )


def _check_shape(line: Line) -> None:
    columns, cells = line.table.columns, line.cells
    for column in (columns[n] for n in line.struck if n < len(columns)):
        if column.field not in (None, "ignore", "serial", "remarks"):
            raise invalid(
                column.heading,
                "取り消し線があります。消した内容は削除し、残す内容は線を外してください。",
                "This is struck through. Delete what no longer holds, and take the line off what does.",
            )
    check_length(line)
    for column, cell in zip(columns, () if line.table.verbatim or "#" not in "".join(cells) else cells, strict=False):
        if (
            cell[:1] == "#"
            and column.field not in (None, "ignore", "serial", "age")
            and _SPREADSHEET_ERROR.fullmatch(cell)
        ):
            raise invalid(
                column.heading,
                "数式のエラーか、計算されていない数式です。値を入力して保存し直してください。",
                "This is a formula's error, or a formula with no result. Type the value and save again.",
            )


def check_has_names(table: Table) -> None:
    if table.account_name_at is not None and not table.named_at and "description" not in table.fields:
        raise invalid(
            table.header.headings[table.account_name_at],
            "この列はフォームにサインインした人の名前で、避難者とは限りません。氏名の列を指定してください。"
            "全員が自分で回答したのなら、この列を氏名（name）に指定します。",
            "This column names whoever was signed in to the form, who may be a clerk. Say which column has the "
            "names. If everyone answered for themselves, map this one to name.",
        )


def _kept(line: Line, nameless: bool) -> list[str]:
    """Under a heading about abuse, anything but a plain no is kept, and the heading then protects the person."""
    columns = line.table.columns
    kept = [
        f"{column.heading.strip('-') or letter_of(line.table.offset + n)}: {cell}"
        for n, (column, cell) in enumerate(zip(columns, line.cells, strict=False))
        if cell
        and (
            column.field in _KEPT_IN_REMARKS
            or (column.field == "abuse" and word_of(cell) not in NO and word_of(column.choice) not in NO)
            or (column.field == "serial" and nameless)
        )
    ]
    return kept + [cell for cell in line.cells[len(columns) :] if cell]


def _without_unknown_places(line: Line, cells: Cells) -> bool:
    """Moves 不明 and its like from the location to the remarks. Returns whether there was any."""
    if line.table.verbatim or "location" not in cells:
        return False
    written = [cell for cell in cells.pop("location") if word_of(cell) not in NO]
    # A mortuary is a place, and is refused only for the living.
    unknown = [cell for cell in written if doubt_in_place(cell) not in (None, "dead")]
    if places := [cell for cell in written if cell not in unknown]:
        cells["location"] = places
    for cell in unknown:
        cells.setdefault("remarks", []).append(f"{HEADINGS['location']}: {cell}")
    return bool(unknown)


def _setting(line: Line, cells: Cells) -> Setting:
    table, context = line.table, line.context
    kind = table.kind or context.kind
    placed = "location" in cells or bool(context.location or (context.likely_location and context.kind == "living"))
    fields = table.fields | {"departed_on"} if table.of_residents else table.fields
    is_a_report = context.form_3 or table.answers_in_form_3
    return Setting(fields, kind, placed, attended=kind in ("living", "injured") or is_a_report or has_arrived(line))


_may_ask_for_protection = remembered(mentions_abuse)


def _warnings(line: Line) -> list[str]:
    """A note of abuse protects wherever it was written, and so is copied to the remarks."""
    if line.table.verbatim:
        return []
    cells = line.cells if any(map(_may_ask_for_protection, line.cells)) else []
    misplaced = [
        f"{column.heading}: {cell}"
        for column, cell in zip(line.table.columns, cells, strict=False)
        if column.field not in (*_KEPT_IN_REMARKS, "remarks", "abuse", "ignore") and asks_for_protection(cell)
    ]
    return [*filter(None, [line.context.protection]), *line.notes, *misplaced]


def _answered(line: Line) -> Iterator[tuple[Column, str]]:
    """Each column with its cell. A tick under one of several answers becomes that answer."""
    for column, cell in zip(line.table.columns, line.cells, strict=False):
        if column.choice:
            if cell and read_flag(column.heading, cell):
                yield column, IN_FULL.get(column.choice, column.choice)
        elif not column.field and column.heading in ("区分", "種別") and cell in _PLAINLY_A_STATUS:
            yield Column(column.heading, "state"), cell
        elif column.field == "state" and "被" in column.heading and is_about_a_house(cell):
            yield Column(column.heading, "health"), cell  # 被害状況 is as often the house's as the person's.
        else:
            yield column, cell


def _with_fixed_words(cells: Cells) -> dict[str, str]:
    """Moves Form 3's fixed words out of the remarks. Returns those about consent."""
    found, rest = read_labelled("\n".join(cells.get("remarks", ())))
    cells["remarks"] = [rest] if rest else []
    for field, text in found.items():
        if field not in CLASSES:
            cells.setdefault(field, [text or "○"])
    return {field: text for field, text in found.items() if field in CLASSES}


def _narrowed(consent: Consent, limits: Mapping[str, str]) -> Consent:
    lists = {inquirers: read_list(text) for inquirers, text in limits.items()}
    if None in lists.values():
        raise invalid(
            "remarks", "範囲は「氏名、居所のみ」のように書いてください。", "Write a list as in 氏名、居所のみ."
        )
    return Consent(*(stricter(consent.of(inquirers), lists.get(inquirers)) for inquirers in CLASSES))


def _read(line: Line, cells: Cells, meanings: Mapping[str, Meaning]) -> dict[str, Any]:
    table = line.table

    values: dict[str, Any] = identity_cells.names(cells) | identity_cells.address(cells)
    values |= {field: " ".join(cells[field]) for field in _PLAIN if field in cells}
    values |= {field: "、".join(cells[field]) for field in _LISTS if field in cells}
    values["alias"] = values["alias"] or ("" if says_nothing(word_of(values["name"])) else line.full_name)
    born = identity_cells.birth(cells, table.heading("birth_date"))
    values["description"] = "、".join(filter(None, [born.get("description"), values.get("description")]))
    values |= {"birth_date": born["birth_date"], "sex": identity_cells.sex(cells, table.heading("sex"))}
    values |= read_status(cells, _setting(line, cells), hints_in(line), meanings)

    time = " ".join([*map(as_time, cells.get("written_at", ())), *cells.get("written_time", ())])
    rough = bool(time) and is_rough_time(time)
    values["written_at"] = "" if rough else time
    nameless = is_placeholder(word_of(values["name"] or values["kana"]))
    remarks = [*cells.get("remarks", ()), *([f"{HEADINGS['written_at']}: {time}"] if rough else [])]
    return values | {"remarks": "\n".join([*remarks, *_kept(line, nameless), *_warnings(line)])}


def form_of(line: Line, meanings: Mapping[str, Meaning]) -> Filled:
    """An error names a field or a heading."""
    _check_shape(line)
    table = line.table
    cells: Cells = {}
    answered = list(_answered(line))
    for column, cell in answered:
        if cell and column.field:
            whole = column.field in _NUMBERS and _WHOLE_NUMBER.fullmatch(cell)
            cells.setdefault(column.field, []).append(whole[1] if whole else cell)
    if "sex_and_age" in cells:
        identity_cells.split_sex_and_age(cells)
    form_3 = line.context.form_3 or table.answers_in_form_3
    limits = _with_fixed_words(cells) if "remarks" in cells and (form_3 or not table.verbatim) else {}
    is_elsewhere = _without_unknown_places(line, cells)
    # In anpi's own files, a condition never stands for a status.
    condition = cells.pop("condition", None) if table.verbatim else None
    values: dict[str, Any] = _read(line, cells, meanings) | ({"condition": condition[0]} if condition else {})
    if table.verbatim:
        values |= {field: cells[field][0] for field in ("name", "address", "postal_code") if field in cells}
    if table.sheet.keeps_leading_zeros and "postal_code" in cells:
        values["postal_code"] = cells["postal_code"][0]
    values = {field: text for field, text in values.items() if text}
    values |= {field: any(read_flag(field, cell) for cell in cells[field]) for field in _FLAGS if field in cells}
    if giver := {field[6:]: texts[0] for field, texts in cells.items() if field.startswith("giver_")}:
        values["consent_giver"] = ConsentGiver(**giver)
    consent = Consent()
    if table.asks_consent:
        blanks_count = values.get("status") != "deceased" and not form_3
        consent = read_consent(answered, blanks_count, bool(values.get("consent_changed")))
    form = Form(**values, consent=_narrowed(consent, limits) if limits else consent)
    return Filled(form, as_time(" ".join(cells.get("departed_on", ()))), " ".join(cells.get("id", ())), is_elsewhere)
