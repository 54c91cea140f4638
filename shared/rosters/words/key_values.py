"""Rows such as 避難所名, 訓練小学校."""

import re

from shared.japanese.folding import narrow

_KEYS = {
    "location": "避難所名?|避難所の?名称|避難施設名?|避難場所|施設名|病院名|医療機関名?|安置所名?|安置場所|"
    "会場名?|shelter(?: ?name)?|hospital",
    "location_address": "(?:避難所|施設|病院)の?(?:住所|所在地)|所在地|shelter ?address",
    "written_at": "(?:作成|記入|報告|更新|基準|調査|集計)(?:年月)?日時?|日時|日付|date|as of|updated",
    "address": "自宅住所|現?住所",
    "household": "世帯代表者(?:氏?名)?|世帯主(?:氏?名)?",
    "other": "避難所(?:番号|コード|id)|(?:作成|記入|報告|担当|責任|確認)者?(?:氏?名)?|市区?町村名|災害名|"
    "開設日時?|電話(?:番号)?|tel|特記事項|備考",
}
_KEY = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _KEYS.items()))
_WITH_ITS_VALUE = re.compile(r"([^:：]+)[:：]\s*(.*)|(\S{3,})\s+(.+)", re.DOTALL)


def _key(text: str) -> str | None:
    spelled = narrow(text[:40]).lower().strip("【】()■● ")
    match = _KEY.fullmatch(spelled) or _KEY.fullmatch(spelled.replace(" ", ""))
    return match.lastgroup if match else None


def _split(cell: str) -> tuple[str | None, str]:
    if key := _key(cell):
        return key, ""
    parts = _WITH_ITS_VALUE.fullmatch(cell[:600])
    if not parts or ((parts[3] or "").isascii() and not parts[1]):
        return None, ""
    return _key(parts[1] or parts[3]), parts[2] or parts[4] or ""


def key_values(cells: list[str]) -> dict[str, str]:
    """Each pair is in two cells, or in one with a colon or a space."""
    pairs = [_split(cell) for cell in cells]
    found: dict[str, str] = {}
    for n, (key, value) in enumerate(pairs):
        if key:
            found.setdefault(key, value or (cells[n + 1] if n + 1 < len(cells) and not pairs[n + 1][0] else ""))
    return found
