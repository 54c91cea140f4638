"""One row of a roster as a form."""

from typing import Any

from services.intake.forms.form import Form
from services.intake.rosters.headings import FORM_2_ONLY, Column
from shared.japanese.folding import fold
from shared.problems import FieldError, Invalid, Phrase
from shared.records.entry import CLASSES, Consent, ConsentGiver


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


_TICK = _words("○ 〇 ◯ ● ◎ ✓ ✔ ☑ レ 1 はい yes true 該当 有 あり")
_CROSS = _words("× ✕ ✖ x 0 いいえ no false 非該当 無 なし")
_AGREES = _words("同意する 同意 希望する 回答を希望する 可")
_REFUSES = _words("同意しない 不同意 希望しない 回答を希望しない 不可 拒否")
_NOT_ASKED = _words("不明 未確認 意思確認不可 ?")
# Under 希望しない these may deny the heading or deny the inquirer, so they are not guessed.
_TWO_WAYS = _words("× ✕ ✖ x 無 なし 有 あり")
_CANNOT_BE_ASKED = "意思確認不可"


def _unreadable(column: Column, ja: str, en: str) -> Invalid:
    return Invalid([FieldError(column.heading, Phrase(ja, en))])


def _answer(column: Column, cell: str, blank: bool | None) -> bool | None:
    word = fold(cell).replace(" ", "")
    if not word:
        return blank
    if word in _NOT_ASKED:
        return None
    if word in _AGREES | _REFUSES:
        return word in _AGREES
    if word in _TICK | _CROSS and not (column.opt_out and word in _TWO_WAYS):
        return (word in _TICK) != column.opt_out
    raise _unreadable(
        column,
        "○、空欄、「同意する」「同意しない」「未確認」のいずれかにしてください。",
        "Use ○, a blank, 同意する (agrees), 同意しない (refuses) or 未確認 (not asked).",
    )


def _flag(column: Column, cell: str) -> bool:
    if fold(cell) not in _TICK | _CROSS:
        raise _unreadable(
            column, "該当するときは○、しないときは空欄にしてください。", "Use ○ for yes, and a blank for no."
        )
    return fold(cell) in _TICK


def _consent(cells: list[tuple[Column, str]], deceased: bool) -> Consent:
    asked = not deceased and not any(_CANNOT_BE_ASKED in cell for _, cell in cells)
    answers = {}
    for column, cell in cells:
        for inquirers in set(CLASSES).intersection((column.field or "").split()):
            # On Form 1, ⑫ and ⑬ are opt-outs and ⑭ is an opt-in.
            blank = False if inquirers == "others" else True if column.opt_out else None
            answers[inquirers] = _answer(column, cell, blank if asked else None)
    return Consent(**answers)


def form_of(columns: list[Column], row: list[str], defaults: dict[str, str]) -> Form:
    if any(cell.strip() for cell in row[len(columns) :]):
        raise _unreadable(
            Column(f"{len(columns) + 1}", None),
            '見出しより欄が多い行です。カンマを含む欄は引用符（"）で囲んでください。',
            'This row has more cells than there are headings. Put quotes (") around a cell that holds a comma.',
        )
    if len(row) < len(columns) and any(column.opt_out or column.field == "protected" for column in columns[len(row) :]):
        # A blank there would mean "may be told", and the cell may only have been cut off.
        raise _unreadable(
            columns[len(row)],
            "行がこの欄の手前で終わっています。ファイルが途中で切れていないか確かめてください。",
            "The row ends before this column. Check that the file was not cut short.",
        )
    cells = [(column, row[n].strip() if n < len(row) else "") for n, column in enumerate(columns)]
    filled = {column.field: cell for column, cell in cells if column.field and cell}
    values: dict[str, Any] = {field: cell for field, cell in filled.items() if field in Form.__struct_fields__}
    for column, cell in cells:
        if cell and column.field in ("protected", "consent_changed"):
            values[column.field] = _flag(column, cell)

    fields = {column.field for column in columns}
    # In a list with the columns of both forms, only a row that fills in Form 2's is about a death.
    deceased = bool(FORM_2_ONLY & (filled.keys() if fields & {"status", "condition", "location"} else fields))
    if deceased:
        values.setdefault("status", "deceased")
    for field, on_form_2 in (("condition", "death"), ("location", "remains")):
        values[field] = "、".join(filled[part] for part in (on_form_2, field) if part in filled) or None
    if giver := {field.removeprefix("giver_"): cell for field, cell in filled.items() if field.startswith("giver_")}:
        values["consent_giver"] = ConsentGiver(**giver)

    not_understood = [f"{column.heading}: {cell}".lstrip(": ") for column, cell in cells if cell and not column.field]
    values["remarks"] = "\n".join(filter(None, [values.get("remarks"), *not_understood])) or None
    stated: dict[str, Any] = defaults | {field: value for field, value in values.items() if value is not None}
    return Form(**stated, consent=_consent(cells, deceased or fold(values.get("status", "")) == "死亡"))
