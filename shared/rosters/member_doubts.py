"""Being named in a household's row shows that someone was seen only if nothing in the row says otherwise."""

import re
from collections.abc import Mapping

from shared.japanese.folding import KANJI, fold
from shared.problems import FieldError, Invalid
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN, NAMES
from shared.rosters.tables.households import is_kin
from shared.rosters.tables.table import Line
from shared.rosters.words.free_text import has_a_doubt_of_anyone
from shared.rosters.words.marks import CROSS, NO, TICK, word_of, words
from shared.rosters.words.status_words import Meaning, is_grave_of_anyone, says_dead, what_is_said
from shared.translations.phrases import _

_AWAY = (
    "別居|不在|留守|出張|赴任|留学|外出|旅行|帰省|下宿|遠方|海外|[都道府県市町村島]外|他[県市]|在住|入院|施設に?入所|入所中|勤務中|仕事[中でへに]"
    "|[別他]の?(?:場所|避難|行動|所)"
    "|(?:自宅|家|実家|職場|学校|施設|病院)(?:に|で|へ)(?:残|い[るま]|居|滞在|待機|泊|避難)"
    "|(?:自宅|在宅)(?:避難|待機)"
    "|(?:来|き)て(?:い?ない|いません)"
    "|(?:同行|同伴|避難)(?:せず|なし|して(?:い?な|いま))|一緒(?:では|じゃ|にい)(?:な|あり|ませ)"
    "|(?:後|あと)(?:から|で)(?:来|合流)|(?:合流|到着|避難)予定|はぐれ|安否.{0,3}(?:確認中|わか)"
    "|(?<![a-z])(?:away|abroad|overseas|elsewhere|absent|not (?:here|with)"
    "|at (?:home|work|school)|in hospital|lives in)"
)
_ELSEWHERE = re.compile(fold(_AWAY))
# Under a heading about status, these name where the person is.
_ANOTHER_PLACE = re.compile(
    fold(
        f"{_AWAY}|宅|実家|[のに]家|病院|搬送|転[院所]|退[所去]|施設|車中|車内|ホテル|旅館|職場|勤務|.[にへ]避難|home|hospital"
    )
)
_THE_SAME_PLACE = re.compile(fold("(?:この|当|本|同じ)?避難所(?:内|に避難中?)?|ここ|一緒|同行|here"))
_ABOUT_THE_FAMILY = re.compile(
    "(?:家族|全員|世帯|family|everyone).*(?:安否|無事|避難|一緒|同行|safe|here)(?!.*[数所先日])", re.IGNORECASE
)
_STATUSES = ABOUT_BEING_SEEN | {"state"}
_ASIDE = re.compile(r"[(（※]([^)）]*).*|\s\S+\s.*")


class NotWithTheHousehold(Invalid):
    def __init__(self, heading: str) -> None:
        phrase = _(
            "This member seems not to be with the household. "
            "Only if they were seen, give them a row of their own, with their location and a status such as 無事."
        )
        super().__init__([FieldError(heading, phrase)])


class NotKnownToBeSeen(Invalid):
    def __init__(self, heading: str) -> None:
        phrase = _(
            "Going by the rest of this row, this member may not have been seen alive. Only if they were, write 無事 "
            "or the like in a column of their own, such as 家族1安否, or give them a row."
        )
        super().__init__([FieldError(heading, phrase)])


def _filled_cells(line: Line) -> list[tuple[str, str | None, str]]:
    """Each heading with its field and its cell. A tick under one of several answers becomes that answer."""
    return [
        (column.heading, column.field, column.choice or cell)
        for column, cell in zip(line.table.columns, line.cells, strict=False)
        if cell and not (column.choice and word_of(cell) in NO)
    ]


def _is_the_same_place(cell: str, places: set[str]) -> bool:
    return word_of(cell) in places or _THE_SAME_PLACE.fullmatch(word_of(cell)) is not None


def _says_away(text: str) -> bool:
    return _ELSEWHERE.search(fold(text)) is not None or is_grave_of_anyone(text) or has_a_doubt_of_anyone(text)


def _may_be_a_place(aside: str) -> bool:
    """Such as 東京 in brackets after a name, where a reading, an age or a relationship would be harmless."""
    return bool(re.search(f"[{KANJI}]", aside)) and not is_kin(aside) and not re.search("旧姓|通称|[歳才]", aside)


def _is_elsewhere(heading: str, field: str | None, cell: str, places: set[str]) -> bool:
    if field == "location":
        return not _is_the_same_place(cell, places)
    if field in _STATUSES:
        place = re.sub("[にへ]避難(?:中|済み?)?$", "", cell)
        return _ANOTHER_PLACE.search(fold(cell)) is not None and not _is_the_same_place(place, places)
    if field in NAMES:
        aside = _ASIDE.search(cell)
        return aside is not None and (_says_away(aside[0]) or _may_be_a_place(aside[1] or ""))
    if field in ("status", "health", "condition", "injury"):
        return _ELSEWHERE.search(fold(cell)) is not None
    if field is None and word_of(cell) in TICK | CROSS:
        return _says_away(heading) if word_of(cell) in TICK else bool(re.search("同居|同行|一緒", heading))
    return field in (None, "remarks", "relationship") and (_says_away(cell) or cell.endswith(("連絡先", "連絡先のみ")))


def says_elsewhere(member: Line, household: Line, places: set[str]) -> str | None:
    """The heading of the member's cell that does. `places` are the household's, folded."""
    # A whole household may be at home, or in its car.
    places = places | {word_of(cell) for _, field, cell in _filled_cells(household) if field in _STATUSES}
    return next((each[0] for each in _filled_cells(member) if _is_elsewhere(*each, places)), None)


def is_dead(member: Line) -> bool:
    return any(
        (field in _STATUSES | {"status"} and says_dead(cell)) or (field == "deceased" and word_of(cell) not in NO)
        for _, field, cell in _filled_cells(member)
    )


def has_a_status(member: Line, meanings: Mapping[str, Meaning]) -> bool:
    """負傷なし is none, since it may be only a form's default."""
    return any(
        (field in _STATUSES and (word_of(cell) in meanings or what_is_said(cell).meaning))
        or (field in ABOUT_BEING_SEEN | {"deceased"} and word_of(cell) in TICK)
        for _, field, cell in _filled_cells(member)
    )


def _casts_doubt(heading: str, field: str | None, cell: str) -> bool:
    if field not in (None, "remarks"):
        return field in _STATUSES | {"status", "health", "condition"} and is_grave_of_anyone(cell)
    if _says_away(cell):
        return True
    if _says_away(heading) and re.search("家族|方|人|者|family|anyone", heading, re.IGNORECASE):
        return word_of(cell) not in NO | words("いない いません")
    if _ABOUT_THE_FAMILY.search(heading) and not re.search("数|いますか|追加", heading):
        return word_of(cell) not in TICK and what_is_said(cell).meaning not in ("alive", "uninjured", "injured")
    return False


def speaks_of_someone_unseen(household: Line) -> bool:
    """Such as 長男と連絡がとれない among the remarks. Which member it means is not guessed."""
    return any(_casts_doubt(*each) for each in _filled_cells(household))
