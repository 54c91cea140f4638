"""The cells that say who may be told. One that could mean yes or no is refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from shared.forms.by_column import rows_where
from shared.problems import Invalid, invalid
from shared.records.entry import CLASSES, Answer, Consent
from shared.rosters.headers.headings import Column, is_about_consent
from shared.rosters.tables.batches import Batch
from shared.rosters.words.marks import CROSS, IN_FULL, TICK, word_of, words
from shared.sheets.wording import read_list
from shared.translations.phrases import _, listed

_AGREES = words("同意する 同意 希望する 希望 回答を希望する 可 承諾 ok")
_AGREES |= words("同意します 希望します 承諾します はい、同意します agree iagree iconsent")
_REFUSES = words("同意しない 不同意 希望しない 回答を希望しない 不可 否 拒否 ng")
_REFUSES |= words(
    "同意しません 希望しません いいえ、同意しません disagree idisagree donotagree idonotagree idonotconsent"
)
# These mean the same under any heading.
_OPEN = words("公開 公表 公開可 公表可 回答可 公開する 公表する 回答する")
_OPEN |= words("公開します 公表します 公開してよい 公表してよい 回答してよい public")
_CLOSED = words("非公開 非公表 非開示 公開不可 公表不可 回答不可 公開しない 公表しない 回答しない")
_CLOSED |= words("公開しません 公表しません private donotdisclose donotshare donotpublish")
_NOT_ASKED = words("不明 未確認 意思確認不可 未回答 無回答 未選択 ? notasked")
_NUMBERED = re.compile(r"^\d[.:)](?=\D)")
# Under 希望しない these may deny the heading or deny the inquirer, so they are not guessed.
_TWO_WAYS = words("× ✕ ✖ x 無 なし 無し 有 あり 有り")
_FORMS_OWN_OPT_OUT = re.compile("(?:希望|同意)しない")
_CANNOT_BE_ASKED = "意思確認不可"


def _answer(column: Column, cell: str, blank: bool | None) -> Answer:
    word = _NUMBERED.sub("", word_of(cell))
    if not word or word in _NOT_ASKED:
        return None if word else blank
    if word in _OPEN | _CLOSED:
        return word in _OPEN
    # Under a heading such as 非公表希望, 希望する would mean the opposite of what it means elsewhere.
    words_are_plain = column.circle is not False or _FORMS_OWN_OPT_OUT.search(column.heading)
    if word in _AGREES | _REFUSES and words_are_plain:
        return word in _AGREES
    if word in TICK | CROSS and (column.circle or (column.circle is False and word not in _TWO_WAYS)):
        return (word in TICK) == column.circle
    if column.circle is not False and (fields := read_list(cell)):
        return fields
    cells = ["回答可", "回答不可", "未確認"]
    if column.circle is not None:
        cells.insert(0, "○")
    raise invalid(column.heading, _("This could mean yes or no. Use {words} or a blank.", words=listed(cells)))


def stricter(a: Answer, b: Answer) -> Answer:
    if a is False or b is False:
        return False
    if isinstance(a, tuple) and isinstance(b, tuple):
        return tuple(field for field in a if field in b) or False
    return a if isinstance(a, tuple) or b is None else b


def without_permission(column: Column, cell: str) -> str:
    """A household's refusal binds each member, but only their own word allows anything."""
    if not is_about_consent(column.field or "") or (column.choice and word_of(cell) not in TICK):
        return cell
    with suppress(Invalid):
        answer = _answer(column, IN_FULL.get(column.choice, column.choice) or cell, column.field != "others")
        if answer is True or (answer and column.field == "others"):
            return "" if column.choice else "未確認"
    return cell


def read_consents(
    batch: Batch, answered: list[tuple[Column, Sequence[str]]], blanks_count: list[bool], changed: Sequence[bool | None]
) -> list[Consent]:
    """On Form 1, ⑫ and ⑬ are opt-outs and ⑭ is an opt-in. A blank never takes back an earlier refusal."""
    blanks_count = list(blanks_count)
    for _column, cells in answered:
        if _CANNOT_BE_ASKED in "\n".join(cells):
            for row in rows_where(lambda cell: _CANNOT_BE_ASKED in cell, cells):
                blanks_count[row] = False
    questions = [column for column, _ in answered if is_about_consent(column.field or "")]
    answers = [cells for column, cells in answered if is_about_consent(column.field or "")]

    def read_one(row: tuple[Any, ...]) -> Consent:
        counts, is_changed, *cells = row
        # Where each answer has a column of its own, those without a tick say nothing.
        said = [(column, cell) for column, cell in zip(questions, cells, strict=True) if cell or not column.choice]
        return _consent(tuple(said), counts, bool(is_changed))

    return batch.read(read_one, list(zip(blanks_count, changed, *answers, strict=True)), if_refused=Consent())


@lru_cache(maxsize=64)
def _consent(cells: tuple[tuple[Column, str], ...], blanks_count: bool, changed: bool) -> Consent:
    answers: dict[str, Answer] = {}
    for column, cell in cells:
        asked = column.field == "inquiries"
        for inquirers in CLASSES if asked else [each for each in (column.field or "").split() if each in CLASSES]:
            counts = blanks_count and not asked
            blank: bool | None = None
            if inquirers == "others":
                blank = False
            elif column.circle is False and not changed:
                blank = True
            answer = _answer(column, cell, blank if counts else None)
            # To a question that names no class, a no is to all, and a yes is not to publication.
            if not (asked and inquirers == "others" and answer):
                answers[inquirers] = stricter(answers.get(inquirers), answer)
    return Consent(**answers)
