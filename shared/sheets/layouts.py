"""Entries as rows: in full, and as Form 3. Pure functions."""

from collections.abc import Sequence
from datetime import date, datetime

from msgspec.structs import asdict

from shared.japanese.dates import JAPAN, in_era
from shared.records.entry import CLASSES, FIELDS, LATER_FIELDS, Answer, fingerprint
from shared.records.views import ShownEntry
from shared.records.words import NONE_OF_THEM
from shared.sheets.wording import (
    AS_A_NAMESAKE,
    DRILL,
    FORM_3_TITLE,
    HEADINGS,
    HIDDEN_LABEL,
    ID_HEADING,
    LIMIT_LABELS,
    SHELTER_FIELDS,
    VALUES,
    answer_in_words,
    labelled,
)
from shared.sheets.writers import Layout

_FORM_3_ITEMS = {
    "name": "①氏名",
    "kana": "②フリガナ",
    "birth_date": "③出生の年月日",
    "sex": "④男女の別",
    "address": "⑤住所",
    "nationality": "⑥国籍",
    "description": "⑦その他個人を識別するための情報",
    "status": "⑧負傷（疾病）の該当",
    "condition": "⑨負傷又は疾病の状況",
    "location": "⑩現在の居所",
    "contact": "⑪連絡先その他必要情報",
}
_FORM_3_ANSWERS = [
    "⑫親族・同居者への回答の希望",
    "⑬知人への回答の希望",
    "⑭親族・同居者・知人以外の者への回答又は公表の同意",
]
_IN_FORM_3_REMARKS = [field for field in HEADINGS if field not in (*_FORM_3_ITEMS, *CLASSES, "remarks")]
# Programs read the released columns by position, so those of later fields come after the id.
_BEFORE_THE_ID = [field for field in HEADINGS if field not in LATER_FIELDS]
_LATER_AND_SHARED = [field for field in LATER_FIELDS if FIELDS[field].seen_in != "areas"]
_FORM_1_ANSWERS = [
    "⑫親族・同居者への回答を希望しない",
    "⑬知人への回答を希望しない",
    "⑭親族・同居者・知人以外への回答又は公表",
]


def _text(field: str, value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(JAPAN).replace(tzinfo=None).isoformat(" ")
    if isinstance(value, bool):
        if value:
            return "○"
        return "×" if field == "evacuee" else ""
    if isinstance(value, tuple):
        return "、".join(VALUES[field][each] for each in value) or NONE_OF_THEM
    return VALUES[field][str(value)] if value and field in VALUES else str(value or "")


def _cells(entry: ShownEntry) -> dict[str, str]:
    values = asdict(entry) | {inquirers: answer_in_words(entry.consent.of(inquirers)) for inquirers in CLASSES}
    if entry.consent_giver:
        values |= {f"giver_{part}": text for part, text in asdict(entry.consent_giver).items()}
    return {field: _text(field, values.get(field)) for field in HEADINGS}


def _id_of(entry: ShownEntry) -> str:
    return f"{entry.id}~{fingerprint(entry)}"


def _layout(drill: bool, later: Sequence[str]) -> Layout:
    headings = [*map(HEADINGS.__getitem__, _BEFORE_THE_ID), ID_HEADING, *map(HEADINGS.__getitem__, later)]
    return Layout("安否情報", headings, [[DRILL]] if drill else [])


def _row(entry: ShownEntry, later: Sequence[str]) -> list[str]:
    cells = _cells(entry)
    return [*map(cells.__getitem__, _BEFORE_THE_ID), _id_of(entry), *map(cells.__getitem__, later)]


def in_full(drill: bool) -> Layout:
    return _layout(drill, LATER_FIELDS)


def full_row(entry: ShownEntry) -> list[str]:
    return _row(entry, LATER_FIELDS)


def of_the_shared_area(drill: bool) -> Layout:
    """As in full, but with no column for a later field that stays in the areas."""
    return _layout(drill, _LATER_AND_SHARED)


def shared_row(entry: ShownEntry) -> list[str]:
    return _row(entry, _LATER_AND_SHARED)


def form_3(drill: bool, at: datetime, body: str, by: str) -> Layout:
    above = [
        [DRILL + FORM_3_TITLE if drill else FORM_3_TITLE],
        ["報告日時", f"{in_era(at.date())} {at.hour}時{at.minute}分"],
        ["市町村名", body],
        ["担当者名", by],
    ]
    return Layout("様式第3号", [*_FORM_3_ITEMS.values(), *_FORM_3_ANSWERS, HEADINGS["remarks"], ID_HEADING], above)


def _form_3_mark(answer: Answer) -> str:
    if answer is None:
        return ""
    return "有" if answer else "無"


def form_3_row(entry: ShownEntry) -> list[str]:
    cells = _cells(entry)
    if isinstance(entry.birth_date, date):
        cells["birth_date"] = in_era(entry.birth_date)
    answers = [entry.consent.of(inquirers) for inquirers in CLASSES]
    lines = [labelled(LIMIT_LABELS[each], cells[each]) for each in CLASSES if isinstance(entry.consent.of(each), tuple)]
    lines += [
        labelled(HEADINGS[field], cells[field].replace("○", "") if field == "protected" else cells[field])
        for field in _IN_FORM_3_REMARKS
        if cells[field]
    ]
    if entry.hidden_as_a_namesake:
        lines.insert(0, labelled(HIDDEN_LABEL, AS_A_NAMESAKE))
    if entry.remarks:
        lines.append(labelled(HEADINGS["remarks"]) + entry.remarks)
    marks = [_form_3_mark(answer) for answer in answers]
    return [*(cells[field] for field in _FORM_3_ITEMS), *marks, "\n".join(lines), _id_of(entry)]


def template() -> Layout:
    """Form 1, with a row for each person."""
    family, acquaintance, others = _FORM_1_ANSWERS
    choices = {_FORM_3_ITEMS[field]: list(VALUES[field].values()) for field in ("sex", "status")}
    choices |= {family: ["○", "未確認"], acquaintance: ["○", "未確認"], others: ["同意する", "同意しない", "未確認"]}
    above = [
        ["安否情報 名簿"],
        ["避難所名", ""],
        ["作成日時", ""],
        ["※⑫と⑬は、回答を希望しない人だけ○。本人に確かめていないときは「未確認」。日時は年から書いてください。"],
    ]
    headings = [*_FORM_3_ITEMS.values(), *_FORM_1_ANSWERS, HEADINGS["protected"], HEADINGS["remarks"]]
    headings += [HEADINGS[field] for field in SHELTER_FIELDS]
    choices |= {HEADINGS["protected"]: ["○"], HEADINGS["stay"]: list(VALUES["stay"].values())}
    return Layout("名簿", headings, above, choices)
