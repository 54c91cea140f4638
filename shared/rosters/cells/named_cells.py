"""What a register or a list of the missing says of someone: their age, their needs, and whether to look for them."""

import re
from contextlib import suppress
from datetime import date
from functools import partial

from shared.forms.by_column import for_each, joined
from shared.japanese.ages import read_age
from shared.japanese.dates import read_date
from shared.japanese.folding import narrow, says_nothing
from shared.problems import Unreadable, invalid
from shared.rosters.files.sheets import as_time
from shared.rosters.tables.batches import Batch, Cells, Fields
from shared.rosters.words.marks import CROSS, NO, TICK, word_of, words
from shared.rosters.words.status_words import folded_pattern, is_grave, what_is_said
from shared.translations.phrases import _

# The codes are those of the national standard for 住民記録システム.
_RESIDENCY_CODES = {"1": "住登者", "2": "転出者", "3": "死亡者", "9": "消除者"}
_A_RESIDENT = folded_pattern("住登者?|住民|現住民?者?|現存者?|在住者?|居住[者中]?|(?:国外)?転出予定者?|未消除")
_GONE = folded_pattern("(?:(?:国[内外])?転出(?:確定)?|死亡|(?:その他|職権)?消除|除票|失踪宣告)(?:者|済み?)?")
_NUMBERED = re.compile(r"0?(\d)(?:\.0|[:.=)]?(\D+))?")
_LEGEND = re.compile(r"(\d)[:=.]?([^\d,、/・():=.]+)")
_NO_DATE = re.compile(r"[0\W]+|9999.*")
_FOUND = folded_pattern(
    r"(?:[\d/.:月日時分頃]+に?)?(?:(?:無事|生存|本人|遺体|死亡)[でを]?)?"
    "(?:発見(?:済み?|された)?|(?:保護|救助|救出|避難)済み?|(?:安否|所在|生存|無事)?確認済み?|(?:生存|無事|所在)確認|生存|所在判明"
    r"|found(?:alive|safe|dead)?|safe|located)(?:\((.*)\))?"
)
_DOUBT = folded_pattern("[?]|未|不明|らしい|可能性|情報|確認中|別人|誤|[車荷物]|のみ|予定")
_NOT_FOUND = words("不明 未発見 未確認 確認中 未")
_DONE = TICK | words("済 済み")
_IN_CARE = re.compile("避難|入院|搬送")
_ABOUT_BEING_FOUND = ("found", "seen", "deceased", "safety", "evacuation", "state")
_NO_NEED = NO | words("自立 未認定 認定なし 不要 ありません")
_A_GENERAL_HEADING = re.compile("(?:[事理]由|区分|種別|内容|事項|項目|必要な支援|必要な配慮)$")
_A_GRADE = re.compile(r"(?:区分)?[a-z]?\d*[級度種]?|[重中軽]度")


def age_in(cell: str, today: date) -> str:
    """Blank unless it reads as an age."""
    text = f"{cell}歳" if cell.isdecimal() and len(cell) < 4 else cell
    with suppress(Unreadable):
        read_age(text, today)
        return text
    return ""


def _need(heading: str, cell: str) -> str:
    word = word_of(cell)
    if word in _NO_NEED or (says_nothing(word) and word not in TICK):
        return ""
    label = heading.split()[-1]
    if word in TICK and not (word == "1" and re.search("度|級|区分|手帳|認定|介護|支援|[事理]由", label)):
        return re.sub("の?有無$", "", label)
    speaks_for_itself = _A_GENERAL_HEADING.search(label) or re.search("要介護|要支援|障", cell)
    return cell if speaks_for_itself and not _A_GRADE.fullmatch(word) else f"{label}: {cell}"


def needs(batch: Batch) -> list[str]:
    columns = [
        for_each(partial(_need, batch.table.columns[n].heading or "-"), batch.typed[n])
        for n in batch.table.places.get("needs", ())
    ]
    return joined(columns, "、", batch.length)


def _residency_says_gone(cell: str, heading: str) -> bool:
    word = word_of(cell)
    if re.search("フラグ|有無", heading) and word in TICK | CROSS:
        return word in TICK
    if numbered := _NUMBERED.fullmatch(word):
        standard = _RESIDENCY_CODES if "状態" in heading else {}
        codes = dict(_LEGEND.findall(word_of(heading))) or standard
        word = numbered[2] or codes.get(numbered[1], "")
    word = word.strip("()")
    if not _A_RESIDENT.fullmatch(word) and not _GONE.fullmatch(word):
        raise invalid("residency", _("Write one of 住登者, 転出者, 死亡者 and その他消除者."))
    return _GONE.fullmatch(word) is not None


def _has_passed(cell: str, today: date) -> bool:
    word = word_of(cell)
    if word in NO or says_nothing(word) or _NO_DATE.fullmatch(word) or "予定" in word:
        return False
    with suppress(Unreadable):
        return read_date(narrow(as_time(cell)).split()[0]) <= today
    return True


def have_left(fields: Fields, today: date) -> list[bool]:
    """住民状態 comes before any date, since someone who moved away may have come back."""
    heading = fields.batch.table.heading("residency")

    def has_left(cells: Cells) -> bool:
        if "residency" in cells:
            return any(_residency_says_gone(cell, heading) for cell in cells["residency"])
        # Under 状況, 死亡 may be of this disaster.
        changes = [*cells.get("last_change", ()), *(cell for cell in cells.get("state", ()) if "死亡" not in cell)]
        if any("転出予定" in cell for cell in changes):
            return False
        is_struck_off = any(_GONE.fullmatch(word_of(cell)) for cell in changes)
        return is_struck_off or any(_has_passed(cell, today) for cell in cells.get("left_on", ()))

    return fields.read(has_left, ["residency", "left_on", "last_change", "state"], if_refused=False)


def _says_found(field: str, cell: str) -> bool | None:
    """None where it says neither."""
    latest = cell.rpartition("→")[2].strip()
    word = word_of(latest)
    meaning = what_is_said(latest).meaning
    if meaning == "missing" or word in _NOT_FOUND:
        return False
    if word in _DONE and (field in ("found", "seen", "deceased") or (field == "safety" and "済" in word)):
        return True
    if found := _FOUND.fullmatch(word):
        aside = found[1] or ""
        return None if _DOUBT.search(aside) or (is_grave(aside) and aside != "死亡") else True
    if meaning in ("uninjured", "deceased") and word not in NO:
        return True
    # 自宅 and 外出中 may be where they were at the time.
    is_in_care = meaning == "injured" or (meaning == "alive" and _IN_CARE.search(word))
    return True if field == "safety" and is_in_care else None


def _is_found(cells: Cells) -> bool:
    answers = set()
    for field, texts in cells.items():
        answers |= {_says_found(field, text) for text in texts}
    return True in answers and False not in answers


def are_found(fields: Fields) -> list[bool]:
    return fields.read(_is_found, _ABOUT_BEING_FOUND, if_refused=False)
