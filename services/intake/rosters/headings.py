"""Which column of a roster is which item of Forms 1 and 2."""

import re
from typing import NamedTuple

from services.intake.forms.remarks import mentions_abuse
from shared.japanese.folding import fold, narrow
from shared.problems import invalid

# The forms' own headings first, then their usual short names.
_SPELLINGS = {
    "written_at": "記入日時 記入日",
    "name": "氏名 名前 お名前",
    "kana": "フリガナ 氏名フリガナ よみがな カナ",
    "alias": "通称",
    "birth_date": "出生の年月日 生年月日 出生年月日",
    "sex": "男女の別 性別 男女",
    "postal_code": "郵便番号",
    "address": "住所",
    "nationality": "国籍",
    "description": "その他個人を識別するための情報 その他個人を識別する情報 個人を識別するための情報",
    "status": "負傷の該当 負傷疾病の該当",
    "severity": "傷病程度 負傷の程度",
    "condition": "負傷又は疾病の状況 負傷または疾病の状況",
    "location": "現在の居所 居所",
    "location_address": "居所の住所",
    "location_kind": "居所の区分",
    "contact": "連絡先その他必要情報 連絡先",
    "remarks": "備考",
    "evacuee": "避難住民",
    "protected": "支援措置",
    "family": "consent.family",
    "acquaintance": "consent.acquaintance",
    "others": "consent.others",
    "consent_changed": "同意の変更",
    "death": "死亡の日時、場所及び状況 死亡の状況",
    "death_time": "死亡日時 死亡の日時",
    "death_place": "死亡場所 死亡の場所",
    "remains": "遺体が安置されている場所 遺体の所在 死体の所在",
    "giver_name": "同意回答者名 同意回答者 ⑪の同意回答者名",
    "giver_relationship": "続柄",
    "giver_address": "同意回答者の住所 同意回答者住所",
    "giver_contact": "同意回答者の連絡先 同意回答者連絡先",
}
FORM_2_ONLY = frozenset(["death", "death_time", "death_place", "remains"])
_ITEM_NUMBER = re.compile(r"^\s*(?:[①-⑳]|[(（]?[0-9０-９]{1,2}[)）.．])")
_ASIDE = re.compile(r"\((?:[^()]*(?:含|限|必須|任意)[^()]*|疾病|通称|漢字)\)|※.*|【.*】")
_NEGATION = re.compile(r"非|不|否|拒|禁|控え|断|ない|無い|ません|せず|ダメ|だめ|NG")
_AFFIRMATION = re.compile(r"(?:同意|希望)する|するか|[^不]可(?!能)|する ?[・/、]")
_PUNCTUATION = re.compile(r"[ 、。,.・_]")


class Column(NamedTuple):
    heading: str
    # None for a column that is not understood, whose cells are kept in the remarks.
    field: str | None
    # What a circle means under a consent heading: False where the heading is negative, None where it offers both.
    circle: bool | None = True


def _tidy(heading: str) -> str:
    return _PUNCTUATION.sub("", _ASIDE.sub("", fold(_ITEM_NUMBER.sub("", heading))))


_FIELDS = {
    _tidy(spelling): field for field, spellings in _SPELLINGS.items() for spelling in (field, *spellings.split())
}


def _meaning_of_a_circle(heading: str) -> bool | None:
    """Taken from the whole heading, asides too. Any negation counts, so that a refusal is never read as consent."""
    text = narrow(heading).replace("可否", "").replace("意思確認不可", "")
    negations = len(_NEGATION.findall(text))
    return None if negations > 1 or (negations and _AFFIRMATION.search(text)) else not negations


def _column(heading: str) -> Column:
    tidy = _tidy(heading)
    if tidy in _FIELDS:
        return Column(heading, _FIELDS[tidy])
    if mentions_abuse(heading):
        return Column(heading, "abuse")
    # The consent items are whole sentences on the forms, and every office shortens them in its own way.
    if re.search("回答|公表|公開", tidy):
        for field, pattern in (
            ("others", "以外"),
            ("family", "親族|同居者|家族"),
            ("acquaintance", "知人"),
            ("others", "公表|公開"),
        ):
            if re.search(pattern, tidy):
                both = field == "family" and "知人" in tidy
                return Column(heading, "family acquaintance" if both else field, _meaning_of_a_circle(heading))
    return Column(heading, None)


def read_headings(row: int, cells: list[str]) -> list[Column]:
    columns = [_column(cell.strip()) for cell in cells]
    fields = [column.field for column in columns]
    if not {"name", "kana", "description"}.intersection(fields):
        raise invalid(
            "file",
            f"{row}行目に「氏名」の見出しがありません。最初の行に様式の見出しを並べ、カンマ区切りで保存してください。",
            f"Row {row} has no heading 氏名. Put the form's headings in the first row, separated by commas.",
        )
    if "giver_name" not in fields:  # Then 続柄 is the person's place in a household.
        columns = [
            Column(column.heading, None) if column.field == "giver_relationship" else column for column in columns
        ]
    seen: dict[str, str] = {}
    for n, (heading, field, _) in enumerate(columns):
        # Form 2 ends with the consenting relative's own 連絡先 and 住所.
        if field in ("address", "contact") and "giver_name" in seen:
            field = f"giver_{field}"
            columns[n] = Column(heading, field)
        for part in (field or "").split():
            if part in seen and part != "abuse":
                raise invalid(
                    "file",
                    f"「{seen[part]}」と「{heading}」は同じ項目です。どちらかの見出しを変えてください。",
                    f"{seen[part]} and {heading} are the same item. Rename one of the two headings.",
                )
            seen[part] = heading
    return columns
