"""The fixed words of anpi's own files. Files that are already out must still be read, so add and never change."""

import re

from shared.records.entry import FIELDS, LATER_FIELDS, TELLABLE, Answer, InquirerClass, Tellable

# A table with this column is anpi's own, and its cells are taken as they are.
ID_HEADING = "anpi ID"
# A file of rows to mend has these two.
ROW_HEADING, CURE_HEADING = "元の行", "要修正の理由"
FORM_3_TITLE = "様式第3号 安否情報報告書"
DRILL = "【訓練】"
# In Form 3's 備考, for whoever answers from the paper. The importer passes over it, and works it out for itself.
HIDDEN_LABEL, AS_A_NAMESAKE = "非表示", "同じ氏名の人への配慮のため"

_OTHER_HEADINGS = {
    "departed_on": "退去日",
    "family": "親族・同居者への回答",
    "acquaintance": "知人への回答",
    "others": "親族・同居者・知人以外への回答又は公表",
    "giver_name": "同意回答者名",
    "giver_relationship": "同意回答者の続柄",
    "giver_address": "同意回答者の住所",
    "giver_contact": "同意回答者の連絡先",
}
_COLUMNS_OF_FORMAT_1 = (
    "name kana birth_date sex postal_code address alias nationality description status severity condition death_time "
    "death_place evacuee location location_address location_kind departed_on contact family acquaintance others "
    "consent_changed protected giver_name giver_relationship giver_address giver_contact written_at remarks"
)
SHELTER_FIELDS = ("household", "stay", "care")
HEADINGS = {
    name: _OTHER_HEADINGS.get(name) or FIELDS[name].heading or FIELDS[name].ja
    for name in (*_COLUMNS_OF_FORMAT_1.split(), *LATER_FIELDS)
}


def _words_for_choices() -> dict[str, dict[str, str]]:
    words = {}
    for name, field in FIELDS.items():
        if field.choices:
            words[name] = {value: label.japanese for value, label in field.choices.items()}
    return words


VALUES = _words_for_choices()
VALUES["status"]["uninjured"] = "非該当"
# In Form 3's 備考, the lists of fields that ⑫ to ⑭ have no room for.
LIMIT_LABELS: dict[InquirerClass, str] = {"family": "⑫の範囲", "acquaintance": "⑬の範囲", "others": "⑭の範囲"}

_SHORT = {
    "description": "識別情報",
    "status": "負傷の該当",
    "condition": "状況",
    "location": "居所",
    "contact": "連絡先",
}
_FIELD_NAMES = {field: _SHORT.get(field, HEADINGS[field]) for field in TELLABLE}
_FIELDS = {name: field for field in TELLABLE for name in (field, _FIELD_NAMES[field], HEADINGS[field])}
_FIELDS |= {"生年月日": "birth_date", "性別": "sex", "安否": "status", "名前": "name"}
# Excel would run it as a formula, or turn it into a number or a date.
_AT_RISK = re.compile(r"[=+\-@＝＋－＠'\t\r]|(?:0\d+|\d{12,}|\d{1,2}[-/]\d{1,2}(?:[-/]\d{1,2})?)\Z")


def answer_in_words(answer: Answer) -> str:
    if isinstance(answer, tuple):
        return "、".join(_FIELD_NAMES[field] for field in answer) + "のみ"
    if answer is None:
        return "未確認"
    return "同意する" if answer else "同意しない"


def read_list(text: str) -> tuple[Tellable, ...] | None:
    """Such as 氏名、居所のみ. None if it is anything else."""
    names = re.split(r"[、,，・と\s]+", text.removesuffix("のみ").strip())
    return tuple(_FIELDS[name] for name in names) if text.endswith("のみ") and _FIELDS.keys() >= {*names} else None


def guard(text: str) -> str:
    """CSV cannot say that a cell is text, so an apostrophe does."""
    return f"'{text}" if _AT_RISK.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _AT_RISK.match(text, 1) else text


def labelled(label: str, value: str = "") -> str:
    """Any further lines of the value are indented."""
    return f"【{label}】{value}".replace("\n", "\n　")


def read_labelled(remarks: str) -> tuple[dict[str, str], str]:
    """The fixed words at the head of Form 3's 備考, by field, and what the clerk wrote."""
    fields = {heading: field for field, heading in HEADINGS.items()} | {v: str(k) for k, v in LIMIT_LABELS.items()}
    found: dict[str, str] = {}
    remarks = remarks.removeprefix(labelled(HIDDEN_LABEL, AS_A_NAMESAKE)).removeprefix("\n")
    while (line := re.match(r"【([^】]+)】(.*(?:\n　.*)*)\n?", remarks)) and line[1] in fields:
        if fields[line[1]] == "remarks":
            return found, remarks[line.start(2) :]
        found[fields[line[1]]], remarks = line[2].replace("\n　", "\n").strip(), remarks[line.end() :]
    return found, remarks
