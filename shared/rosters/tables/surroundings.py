"""The rows of a roster that are not people: titles, key-value rows, totals, notes and examples."""

import re
from collections.abc import Iterator
from contextlib import suppress

from shared.forms.by_column import blank_rows, first_of_each, joined, rows_where
from shared.forms.remarks import asks_for_protection, reads_as_a_limit
from shared.japanese.dates import read_time
from shared.japanese.folding import as_one_text, narrow
from shared.problems import Unreadable
from shared.rosters.headers.headings import column_for
from shared.rosters.tables.table import Line, Table
from shared.rosters.tables.titles import LONGEST_TITLE, Context, is_a_title, with_title
from shared.rosters.words.free_text import doubt_in_text
from shared.rosters.words.key_values import key_values
from shared.translations.phrases import Phrase, _

ASIDE = _("Read as a title or a note.")
_A_TOTAL = _("Read as a total.")
_AN_EXAMPLE = _("Read as an example.")
_A_PET = _("Read as a pet.")

_NOTE = re.compile(
    r"[※*#`]|注[):\d意]|\(注|-? ?\d+ ?(?:/ ?\d+|-)? ?(?:ページ|頁)?$|(?:page|p\.) ?\d|[-=_─]+$|"
    r".*(?:。|ください|に記[載入]|現在\)?)$"
)
_TOTAL = re.compile(
    r"[(【]?(?:(?:[男女]性?|世帯|避難者数?|人数)?(?:合計|小計|総計|累計|計)(?:人数)?|総?人数|(?:避難者|世帯|総)数|以上|以下余白|"
    r"(?:grand|sub)?total|count)[)】]?:?(?:\d.*|\(.*\)|[男女]\d.*)?"
)
_COUNT = re.compile(r"(?:(?:[男女]性?[: ]?)?\d+(?:名|人|世帯|件)[ 、]?)+|[男女]性?")
_EXAMPLE = re.compile(r"[(【<]?(?:記入例|記載例|入力例|例|見本|サンプル|example|sample|ex|e\.g)(?:[)】>:.] ?.*|\d?)")
_PET = re.compile(r"(?:ペット|犬|猫)(?:[(（].*)?")
_AS_OF = re.compile(r"((?:令和|平成|r|20)[\d元][^()]*?) ?(?:現在|時点)")
_A_SHELTER = re.compile("避難(?:所|施設)|公民館|体育館|集会所|shelter")
_MOST_CELLS_OF_A_LABEL = 4
_FOOTNOTE_MARKS = "※*＊★"


def _plain(text: str) -> str:
    return narrow(text[:LONGEST_TITLE]).lower()


def _all_plain(texts: list[str]) -> list[str]:
    return list(map(str.lower, as_one_text(narrow, [text[:LONGEST_TITLE] for text in texts])))


def _a_time(text: str) -> str:
    with suppress(Unreadable):
        return read_time(re.sub("現在|時点", "", text)).isoformat()
    return ""


def learn(context: Context, cells: list[str], within_a_table: bool = False) -> Context:
    """From the filled cells of a row that is not a person."""
    pairs = key_values(cells)
    for cell in cells[:20]:
        if is_a_title(cell, alone=len(cells) == 1) and not key_values([cell]):
            context = with_title(context, cell, within_a_table)
        if (as_of := _AS_OF.search(_plain(cell))) and (time := _a_time(as_of[1])):
            context = context._replace(written_at=time)
    if pairs.get("location"):
        is_a_shelter = context.is_a_shelter or any(_A_SHELTER.search(_plain(cell)) for cell in cells)
        context = context._replace(location=pairs["location"], is_a_shelter=is_a_shelter, location_address="")
    return context._replace(
        location_address=pairs.get("location_address") or context.location_address,
        written_at=_a_time(pairs.get("written_at", "")) or context.written_at,
        address=context.address or pairs.get("address", ""),
        household_card=context.household_card or "household" in pairs,
    )


def is_example(text: str) -> bool:
    return _EXAMPLE.fullmatch(_plain(text)) is not None


def is_a_pet(relationship: str) -> bool:
    return _PET.fullmatch(relationship) is not None


def _names_in(table: Table, cells: list[str]) -> list[str]:
    return [cells[n] for n in table.named_at if cells[n]]


def _is_a_count(cells: list[str]) -> bool:
    """Such as 男, 3名."""
    by_sex = len(cells) == 2 and cells[0][0] in "男女" and cells[1].isdigit()
    counted = by_sex or any(cell[-1] in "名人帯件" for cell in cells)
    return counted and all(_COUNT.fullmatch(_plain(cell)) for cell in cells if not cell.isdigit())


def _is_an_aside(table: Table, cells: list[str], filled: list[str], names: list[str]) -> bool:
    lead = filled[0]
    if len(filled) == 1:
        return not lead.isdigit() and bool(key_values(filled) or is_a_title(lead, True) or _NOTE.match(_plain(lead)))
    if names and lead != names[0] and table.columns[cells.index(lead)].field != "serial":
        # 世帯主 or 避難所 may be what this column says of the person.
        return bool(key_values([lead]) and re.search("名$|日|作成|記入", lead))
    return bool(key_values([lead]) or (len(filled) <= 3 and is_a_title(lead, False)))


def _is_a_label_or_an_aside(table: Table, cells: list[str], says_who: bool) -> bool:
    filled = [cell for cell in cells if cell]
    names = _names_in(table, cells)
    is_short = len(filled) <= 3
    if names and is_short and len(names[0]) > 3 and (names[0] == "緊急連絡先" or column_for(names[0]).field):
        return True
    if says_who and not key_values(names[:1]):
        return False
    return any(cells[: len(table.columns)]) and _is_an_aside(table, cells, filled, names)


def _labelled_rows(
    table: Table, rows: list[list[str]], labels: list[str], plain: list[str]
) -> Iterator[tuple[int, Phrase]]:
    """`labels` has one cell of each row, which may be 記入例 or 合計."""
    for row in rows_where(_EXAMPLE.fullmatch, plain):
        yield row, _AN_EXAMPLE
    for row in rows_where(_TOTAL.fullmatch, [label.replace(" ", "") for label in plain]):
        if labels[row] != "計" or len(_names_in(table, rows[row])) < 2:
            yield row, _A_TOTAL


def _reasons(table: Table, rows: list[list[str]]) -> Iterator[tuple[int, Phrase]]:
    """A row may have several. The surest comes first."""
    columns = list(zip(*rows, strict=False))

    def texts_at(places: list[int]) -> list[str]:
        return joined([columns[n] for n in places], " ", len(rows))

    names = first_of_each([columns[n] for n in table.named_at], len(rows))
    leads = [cells[0] or next(filter(None, cells), "") for cells in rows]
    plain_leads = _all_plain(leads)
    plain_names = plain_leads if names == leads else _all_plain(names)
    yield from _labelled_rows(table, rows, leads, plain_leads)
    if names != leads:
        yield from _labelled_rows(table, rows, names, plain_names)
    for row in rows_where(lambda text: text == "記入例", texts_at(table.places.get("remarks", []))):
        yield row, _AN_EXAMPLE
    for row in rows_where(is_a_pet, texts_at(table.places.get("relationship", []))):
        yield row, _A_PET
    # Where the names should be, a row of counts has a number or nothing.
    for row in [*blank_rows(names), *rows_where(str.isdigit, names), *rows_where(_COUNT.fullmatch, plain_names)]:
        if _is_a_count([cell for cell in rows[row] if cell]):
            yield row, _A_TOTAL
    personal = first_of_each([columns[n] for n in table.personal_at], len(rows))
    described = texts_at(table.places.get("description", []))
    for row, cells in enumerate(rows):
        says_who = bool((names[row] and personal[row]) or described[row])
        if says_who and len(cells) - cells.count("") > _MOST_CELLS_OF_A_LABEL:
            continue
        if _is_a_label_or_an_aside(table, cells, says_who):
            yield row, ASIDE


def why_not_people(table: Table, rows: list[list[str]]) -> dict[int, Phrase]:
    """For each of the rows that is not a person. Every row must have a cell for each column."""
    reasons: dict[int, Phrase] = {}
    for row, reason in _reasons(table, rows):
        reasons.setdefault(row, reason)
    return reasons


def is_a_warning(text: str) -> bool:
    return asks_for_protection(text) or reads_as_a_limit(text)


def is_a_footnote_of_doubt(text: str) -> bool:
    """Such as ※は安否不明, which is about the rows with that mark."""
    return text[0] in _FOOTNOTE_MARKS and doubt_in_text(text) is not None


def notes_about(line: Line, warnings: list[tuple[str, ...]]) -> tuple[str, ...]:
    """Those of the notes that name someone in this row, share their footnote mark, or are on their card."""
    names: dict[str, str] = {}
    for field in ("name", "family_name", "given_name"):
        for column, cell in zip(line.table.columns, line.cells, strict=False):
            if column.own_field == field:
                person = column.member.person if column.member else ""
                names[person] = names.get(person, "") + "".join(cell.strip(_FOOTNOTE_MARKS).split())
    marks = {mark for mark in _FOOTNOTE_MARKS for cell in line.cells if mark in cell[:1] + cell[-1:]}
    notes = []
    for cells in warnings:
        names_someone = any(len(name) > 1 and name in "".join("".join(cells).split()) for name in names.values())
        if names_someone or cells[0][0] in marks or (line.context.household_card and len(cells) > 1):
            notes.append(": ".join(cells))
    return tuple(notes)
