"""One row of a roster as a form."""

import re
from typing import Any

from services.intake.forms.form import Form
from services.intake.rosters.headings import FORM_2_ONLY, Column
from shared.japanese.folding import fold, says_nothing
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
_NO = _CROSS | _words("無し 該当なし 対象外 - ー /")
_ALIVE = _words("生存 無事")
_DEAD = _words("死亡 deceased dead")
_FORMS_OWN_OPT_OUT = re.compile("(?:希望|同意)しない")
_CANNOT_BE_ASKED = "意思確認不可"


def _unreadable(column: Column, ja: str, en: str) -> Invalid:
    return Invalid([FieldError(column.heading, Phrase(ja, en))])


def _answer(column: Column, cell: str, blank: bool | None) -> bool | None:
    word = fold(cell).replace(" ", "")
    if not word:
        return blank
    if word in _NOT_ASKED:
        return None
    # Under a heading such as 非公表希望, 希望する would mean the opposite of what it means elsewhere.
    words_are_plain = column.circle is not False or _FORMS_OWN_OPT_OUT.search(column.heading)
    if word in _AGREES | _REFUSES and words_are_plain:
        return word in _AGREES
    if word in _TICK | _CROSS and (column.circle or (column.circle is False and word not in _TWO_WAYS)):
        return (word in _TICK) == column.circle
    cells = [
        *(["○"] if column.circle is not None else []),
        *(["同意する", "同意しない"] if words_are_plain else []),
        "未確認",
    ]
    raise _unreadable(
        column,
        f"どちらの意味か決められません。{'、'.join(cells)}、空欄のいずれかにしてください。",
        f"This could mean yes or no. Use {', '.join(cells)} or a blank.",
    )


def _flag(column: Column, cell: str) -> bool:
    if fold(cell) not in _TICK | _CROSS:
        raise _unreadable(
            column, "該当するときは○、しないときは空欄にしてください。", "Use ○ for yes, and a blank for no."
        )
    return fold(cell) in _TICK


def _consent(cells: list[tuple[Column, str]], deceased: bool, changed: bool) -> Consent:
    asked = not deceased and not any(_CANNOT_BE_ASKED in cell for _, cell in cells)
    answers = {}
    for column, cell in cells:
        for inquirers in set(CLASSES).intersection((column.field or "").split()):
            # On Form 1, ⑫ and ⑬ are opt-outs and ⑭ is an opt-in. A blank never takes back an earlier refusal.
            blank = False if inquirers == "others" else True if column.circle is False and not changed else None
            answers[inquirers] = _answer(column, cell, blank if asked else None)
    return Consent(**answers)


def _is_a_death(cells: list[tuple[Column, str]], filled: dict[str, str]) -> bool:
    """Only a row that says so is one. Where its cells leave doubt, it is refused."""
    form_2 = [(column, fold(cell)) for column, cell in cells if column.field in FORM_2_ONLY]
    if not form_2 or fold(filled.get("status", "")) in _DEAD:
        return fold(filled.get("status", "")) in _DEAD
    said = [word for _, word in form_2 if word not in _NO | _ALIVE and re.search(r"[^\W_ー]", word)]
    if any(column.field in ("status", "condition", "location") for column, _ in cells):
        if all(map(says_nothing, said)):
            return False
        if not filled.keys() & {"status", "location"}:
            return True
    elif said:
        return True
    raise _unreadable(
        form_2[0][0],
        "死亡かどうか決められません。死亡ならこの欄に状況か「不明」を書き、「負傷（疾病）の該当」があれば「死亡」にしてください。"
        "生存者は様式第1号の欄だけに書いてください。",
        "It is not clear whether this is a death. If it is, fill in this cell, if only with 不明, and put 死亡 in any "
        "status column. Enter the living in Form 1's columns only.",
    )


def form_of(columns: list[Column], row: list[str], defaults: dict[str, str]) -> Form:
    if any(cell.strip() for cell in row[len(columns) :]):
        raise _unreadable(
            Column(f"{len(columns) + 1}", None),
            '見出しより欄が多い行です。カンマを含む欄は引用符（"）で囲んでください。',
            'This row has more cells than there are headings. Put quotes (") around a cell that holds a comma.',
        )
    if len(row) < len(columns) and any(
        column.circle is False or column.field in ("protected", "abuse") for column in columns[len(row) :]
    ):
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
        if cell and column.field in ("protected", "consent_changed", "evacuee"):
            values[column.field] = _flag(column, cell)

    if deceased := _is_a_death(cells, filled):
        values["status"] = "deceased"
    else:
        for field in FORM_2_ONLY:
            values.pop(field, None)
            filled.pop(field, None)
    for field, on_form_2 in (("condition", "death"), ("location", "remains")):
        values[field] = "、".join(filled[part] for part in (on_form_2, field) if part in filled) or None
    if giver := {field.removeprefix("giver_"): cell for field, cell in filled.items() if field.startswith("giver_")}:
        values["consent_giver"] = ConsentGiver(**giver)

    # Under a heading about abuse, anything but a plain no is kept, and the heading then protects the person.
    kept = [
        f"{column.heading}: {cell}".lstrip(": ")
        for column, cell in cells
        if cell and (column.field is None or (column.field == "abuse" and fold(cell) not in _NO))
    ]
    values["remarks"] = "\n".join(filter(None, [values.get("remarks"), *kept])) or None
    stated: dict[str, Any] = defaults | {field: value for field, value in values.items() if value is not None}
    return Form(**stated, consent=_consent(cells, deceased, bool(values.get("consent_changed"))))
