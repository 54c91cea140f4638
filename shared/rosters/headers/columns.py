"""Which column is which item, once the columns around it and the user's corrections are taken into account."""

import re
from collections.abc import Sequence

from shared.japanese.folding import fold
from shared.rosters.headers import vocabulary
from shared.rosters.headers.column_values import cells_in_column, checked
from shared.rosters.headers.form_exports import settle_form_export
from shared.rosters.headers.headings import (
    Column,
    Corrections,
    column_for,
    corrected_column,
    correction_in,
    is_a_letter,
    is_about_something_else,
    letter_of,
    rank_of,
    tidy,
)
from shared.rosters.headers.member_columns import settle_members
from shared.rosters.headers.vocabulary import NAME_AND_KANA, NAMES, REPEATABLE

_SOMEONE_ELSE = re.compile(fold(vocabulary.SOMEONE_ELSE))
_HOUSEHOLD = re.compile(fold(f"^ご?(?:{vocabulary.THE_HOUSEHOLD})の?"))
_PERSONAL = ("birth_date", "age", "sex")
_THEIRS_TOO = ("relationship", "address", "contact", "postal_code", "kana")


def _run_of_another(columns: list[Column], n: int) -> range:
    """The columns after this one that are about the other person, or the other place, that it names."""
    heading = tidy(columns[n].heading)
    field = columns[n].field
    before = {column.field for column in columns[:n]}
    second_name = field == "name" and "name" in before and heading == "氏名"
    named = field is None and _SOMEONE_ELSE.search(heading) and re.search("(?:名|名前|者|人|パーソン|name)$", heading)
    someone = second_name or field == "giver_name" or named
    somewhere = field is None and re.search("(?:緊急連絡先|勤務先)名?$", heading)
    if not before & NAMES or not (someone or somewhere) or re.search("世帯|代表|担当|記入|受付|確認|報告|医", heading):
        return range(0)
    wanted = _THEIRS_TOO + (_PERSONAL if second_name or (someone and before.intersection(_PERSONAL)) else ())
    run = range(n + 1, next((m for m in range(n + 1, len(columns)) if columns[m].field not in wanted), len(columns)))
    fields = [columns[m].field for m in run]
    # A guardian may share the person's address, and 緊急連絡先 alone may be just a number.
    shares = re.search("保護者|家族|父|母|緊急連絡先$", heading) and "relationship" not in fields
    return run[: fields.index("address")] if shares and "address" in {*fields} - before else run


def _leave_others_their_own(columns: list[Column]) -> None:
    for n in range(len(columns)):
        for m in _run_of_another(columns, n):
            giver = f"giver_{columns[m].field}"
            known = columns[n].field == "giver_name" and giver in vocabulary.SPELLINGS
            columns[m] = Column(columns[m].heading, giver if known else None)


def _settle_choices(columns: list[Column]) -> None:
    """公開 beside 非公開 are the two answers to one question."""
    pair = [n for n, column in enumerate(columns) if re.fullmatch("非?公[開表]", column.heading)]
    if sorted(columns[n].heading[0] for n in pair) != ["公", "非"]:
        return
    for n in pair:
        columns[n] = Column(columns[n].heading, "others", choice=columns[n].heading)


def _settle_relationship(columns: list[Column]) -> None:
    fields = [column.field for column in columns]
    if "giver_name" in fields and "relationship" in fields and "giver_relationship" not in fields:
        n = fields.index("relationship")
        columns[n] = Column(columns[n].heading, "giver_relationship")


def _settle_names(columns: list[Column]) -> None:
    fields = {column.field for column in columns}
    unknown = [each.heading for each in columns if not each.field and not is_about_something_else(each.heading)]
    if not fields & NAMES and not re.search(
        "氏名|名前", " ".join(unknown)
    ):  # Then it is a list of households, or of their members.
        for n, column in enumerate(columns):
            if (rest := _HOUSEHOLD.sub("", tidy(column.heading))) != tidy(column.heading) and not column.field:
                columns[n] = Column(column.heading, "name" if rest in ("", "名") else column_for(rest).field)
    for n, (heading, field, *_) in enumerate(columns):
        if field == "name" and tidy(heading) == "名前" and "family_name" in fields and "given_name" not in fields:
            columns[n] = Column(heading, "given_name")
        elif field == "kana" and not fields & (NAMES - {"kana"}) and re.search("氏名|名前", tidy(heading)):
            columns[n] = Column(heading, NAME_AND_KANA)


def _settle_parts_of_dates(columns: list[Column]) -> None:
    """A bare 年, 月 or 日 is part of the birth date only where nothing else could be meant."""
    for n, (heading, field, *_) in enumerate(columns):
        if field in ("birth_year", "birth_month", "birth_day") and tidy(heading) in (
            "年",
            "月",
            "日",
            "year",
            "month",
            "day",
        ):
            after = columns[n - 1].field if n else None
            whole = any(column.field == "birth_date" for column in columns[: max(n - 1, 0)] + columns[n:])
            follows_a_person = (
                after in NAMES | {"sex", "age"}
                and field == "birth_year"
                and [column.field for column in columns[n + 1 : n + 2]] == ["birth_month"]
            )
            if whole or not (follows_a_person or (after or "").startswith("birth_")):
                columns[n] = Column(heading, None)


def _settle_person_finder(columns: list[Column]) -> None:
    """There, someone with no status is only being looked for."""
    headings = [tidy(column.heading) for column in columns]
    if "status" in headings and {"personrecordid", "lastknownlocation"}.intersection(headings):
        n = headings.index("status")
        columns[n] = Column(columns[n].heading, "seen")


def _keep_the_best_of_each(columns: list[Column], corrected: set[int]) -> None:
    ranked = sorted(range(len(columns)), key=lambda n: (n not in corrected, rank_of(columns[n].heading)))
    seen = set()
    for n in ranked:
        heading, field = columns[n][:2]
        if (
            field in seen
            and n not in corrected
            and not columns[n].choice
            and not REPEATABLE.issuperset((field or "").split())
        ):
            columns[n] = Column(heading, None)
        seen.add(None if columns[n].choice else field)


def read_headings(
    headings: list[str], corrections: Corrections, offset: int = 0, rows: Sequence[list[str]] = ()
) -> list[Column]:
    """A blank heading between others continues the column before it, as a merged heading does once saved as CSV.

    `rows` are the first few under the headings.
    """
    columns = [checked(column_for(heading), cells_in_column(rows, n)) for n, heading in enumerate(headings)]
    settle_form_export(columns, rows)
    corrected = set()
    by_heading = {tidy(heading): field for heading, field in corrections.items()}
    for n, heading in enumerate(headings):
        by_letter = corrections.get(letter_of(offset + n)) if is_a_letter(letter_of(offset + n)) else None
        if field := by_letter or (heading and by_heading.get(tidy(heading))):
            columns[n] = corrected_column(heading, field)
            corrected.add(n)
        elif kept := correction_in(heading):
            columns[n] = kept
            corrected.add(n)
    settle_members(columns, corrected, rows)
    settled = list(columns)
    for settle in (
        _settle_names,
        _leave_others_their_own,
        _settle_relationship,
        _settle_choices,
        _settle_parts_of_dates,
        _settle_person_finder,
    ):
        settle(settled)
    columns = [columns[n] if n in corrected else column for n, column in enumerate(settled)]
    _keep_the_best_of_each(columns, corrected)
    for n in range(1, len(columns)):
        if not headings[n] and n not in corrected and columns[n - 1].field in vocabulary.SPANNING:
            columns[n] = columns[n - 1]
    return columns
