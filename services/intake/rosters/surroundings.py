"""The rows of a roster that are not people: titles, key-value rows, totals, notes and examples."""

import re
from contextlib import suppress
from typing import Literal, NamedTuple

from shared.japanese.dates import read_time
from shared.japanese.folding import narrow
from shared.problems import Unreadable

Kind = Literal["living", "injured", "deceased", "missing"]

_KINDS: dict[Kind, re.Pattern[str]] = {
    "deceased": re.compile(
        "死亡(?!者?数)|死者|遺体|犠牲者|物故|亡くなった|様式第?2号|deceased|fatalit|the dead|deaths"
    ),
    "missing": re.compile("行方不明|安否不明|連絡が?取れ|未確認者|missing"),
    "injured": re.compile("負傷者|傷病者|injured"),
    "living": re.compile("避難者|避難住民|生存|入所者|死傷|evacuee|survivor"),
}
_KEYS = {
    "location": "避難所名?|避難所の?名称|避難施設名?|避難場所|施設名|病院名|医療機関名?|安置所名?|安置場所|"
    "会場名?|shelter(?: ?name)?|hospital",
    "location_address": "(?:避難所|施設|病院)の?(?:住所|所在地)|所在地|shelter ?address",
    "written_at": "(?:作成|記入|報告|更新|基準|調査|集計)(?:年月)?日時?|日時|日付|date|as of|updated",
    "address": "自宅住所|現?住所",
    "household": "世帯代表者(?:氏?名)?|世帯主(?:氏?名)?",
    "other": "避難所(?:番号|コード|id)|(?:作成|記入|報告|担当|責任|確認)者?(?:氏?名)?|市区?町村名|災害名|"
    "開設日時?|電話(?:番号)?|tel",
}
_KEY = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _KEYS.items()))
_FACILITY = (
    "小学校|中学校|高等学校|高校|大学|体育館|公民館|集会所|会館|センター|病院|医院|避難所|保育園|"
    "保育所|幼稚園|安置所|ホール|武道館"
)
_NAMED_FACILITY = re.compile(rf"[^\s:【(「]{{1,30}}(?:{_FACILITY})")
_NO_PLACE_IN_PARTICULAR = re.compile("(?:指定|福祉|各|遺体|一時|二次|.*[市町村])(?:避難所|安置所)")
_TITLE = re.compile(
    r"名簿|一覧|[者の報]リスト|台帳|受付簿|報告書|様式|カード$|^[【■●◆<].*|\b(?:list|roster|register)\b"
)
_SECTION = re.compile(
    rf".*(?:{_FACILITY}|\S[班組]|[地\d]区|町内会|自治会|世帯|病棟|教室|号室|\d階)|(?:死亡|死|負傷|避難|行方不明|安否不明)者"
)
_NOTE = re.compile(
    r"[※*#`]|注[):\d意]|\(注|備考:|-? ?\d+ ?(?:/ ?\d+|-)? ?(?:ページ|頁)?$|(?:page|p\.) ?\d|"
    r"[-=_─]+$|.*(?:。|ください|現在\)?)$"
)
_TOTAL = re.compile(
    r"[(【]?(?:(?:[男女]性?|世帯|避難者数?|人数)?(?:合計|小計|総計|累計|計)(?:人数)?|総?人数|(?:避難者|世帯|総)数|以上|以下余白|"
    r"(?:grand|sub)?total|count)[)】]?:?(?:[\d,]+.*|\(.*\)|[男女]\d.*)?"
)
_COUNT = re.compile(r"(?:[男女]性?:?)?\d+(?:名|人|世帯|件)|[男女]性?")
_EXAMPLE = re.compile(r"[(【<]?(?:記入例|記載例|入力例|例|見本|サンプル|example|sample|ex|e\.g)(?:[)】>:.] ?.*|\d?)")
_AS_OF = re.compile(r"((?:令和|平成|r|20)[\d元][^()]*?) ?(?:現在|時点)")


class Context(NamedTuple):
    """What the rows around a table say about everyone in it."""

    kind: Kind | None = None
    location: str = ""
    # From a title or a sheet's name, which say it less surely.
    likely_location: str = ""
    location_address: str = ""
    written_at: str = ""
    # A household's own card gives the address once.
    address: str = ""
    household_card: bool = False
    form_3: bool = False


def _plain(text: str) -> str:
    return narrow(text).lower()


def _a_time(text: str) -> str:
    with suppress(Unreadable):
        return read_time(re.sub("現在|時点", "", text)).isoformat()
    return ""


def key_values(cells: list[str]) -> dict[str, str]:
    """Each pair is in two cells, or in one with a colon."""
    found = {}
    for n, cell in enumerate(cells):
        key, colon, value = cell.replace("：", ":").partition(":")
        spelled = _plain(key).strip("【】()■● ")
        if match := _KEY.fullmatch(spelled) or _KEY.fullmatch(spelled.replace(" ", "")):
            following = cells[n + 1] if n + 1 < len(cells) else ""
            if _KEY.fullmatch(_plain(following).partition(":")[0]):
                following = ""
            found[match.lastgroup or ""] = value.strip() if colon and value.strip() else following
    return found


def with_title(context: Context, title: str) -> Context:
    text = _plain(title)
    kinds = [
        kind for kind, pattern in _KINDS.items() if pattern.search(re.sub(r"\([^()]*(?:除|含|以外)[^()]*\)", "", text))
    ]
    if kinds:
        context = context._replace(kind=kinds[0] if len(kinds) == 1 and not re.search("除[くき]$|以外", text) else None)
    place = _NAMED_FACILITY.search(narrow(title))
    if place and (context.kind != "deceased" or "安置" in place[0]) and not _NO_PLACE_IN_PARTICULAR.fullmatch(place[0]):
        context = context._replace(likely_location=place[0])
    return context._replace(
        household_card=context.household_card or bool(re.search("カード|世帯票", text)),
        form_3=context.form_3 or bool(re.search("様式第?3号|安否情報報告書", text)),
    )


def learn(context: Context, cells: list[str]) -> Context:
    """From the filled cells of a row that is not a person."""
    for cell in cells:
        text = _plain(cell)
        if (_TITLE.search(text) or (len(cells) == 1 and _SECTION.fullmatch(text))) and not re.match(
            r"[※*注]|.*。", text
        ):
            context = with_title(context, cell)
        if (as_of := _AS_OF.search(text)) and (time := _a_time(as_of[1])):
            context = context._replace(written_at=time)
    pairs = key_values(cells)
    if pairs.get("location"):
        context = context._replace(location=pairs["location"], location_address="")
    return context._replace(
        location_address=pairs.get("location_address") or context.location_address,
        written_at=_a_time(pairs.get("written_at", "")) or context.written_at,
        address=pairs.get("address", context.address),
        household_card=context.household_card or "household" in pairs,
    )


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(_plain(text).replace(" ", "")) is not None


def is_a_count(cells: list[str]) -> bool:
    """Such as 男, 3名."""
    texts = (_plain(cell) for cell in cells if not cell.isdigit())
    return all(map(_COUNT.fullmatch, texts)) and (
        any(cell[-1] in "名人帯件" for cell in cells)
        or (len(cells) == 2 and cells[0][0] in "男女" and cells[1].isdigit())
    )


def is_example(text: str) -> bool:
    return _EXAMPLE.fullmatch(_plain(text)) is not None


def is_aside(cells: list[str], alone: bool) -> bool:
    """Whether a row within a table is a title, a note or the like. `alone`: the table has only a column or two."""
    text = _plain(cells[0])
    if key_values(cells[:1]):
        return True
    if _TITLE.search(text) and len(cells) <= 3 and (len(cells) == 1 or not text.startswith(("【", "■", "●", "◆", "<"))):
        return True
    return len(cells) == 1 and bool(_NOTE.match(text) or (_SECTION.fullmatch(text) and not alone))
