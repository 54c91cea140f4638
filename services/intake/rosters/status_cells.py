"""Whether someone is unhurt, hurt or dead. Nobody is dead unless the roster says so, and the missing are refused."""

import re
from collections.abc import Iterable
from functools import lru_cache

from services.intake.rosters.identity_cells import Cells, Values, as_time
from services.intake.rosters.marks import NO, TICK, read_flag, word_of, words
from services.intake.rosters.titles import Kind
from services.intake.rosters.vocabulary import FORM_2_ONLY
from shared.japanese.dates import is_rough_time
from shared.japanese.folding import fold, says_nothing
from shared.memo import remembered
from shared.problems import Invalid, invalid
from shared.records.words import SEVERITY, STATUS

# Headings, each with the `_hints` of its cell.
Elsewhere = tuple[tuple[str, tuple[bool, bool]], ...]

_ABOUT_STATUS = FORM_2_ONLY | {"status", "safety", "state", "severity", "condition", "injury", "deceased", "triage"}
_LIVING = words("生存 生存確認 確認済 確認済み 済 避難済 避難済み 避難中 避難 在宅 入院 入院中 safe alive found") | TICK
_DASHES = words("- ー / □ ☐")
_UNHURT = words("けがなし 怪我なし 無傷 異常なし 良好 健康 ok")
_WHEN = r"(?:本人 ?)?(?:[\d/.:月日時分頃 ]+ニ?)?"
_DEAD = re.compile(
    _WHEN
    + fold(
        r"(?:(?:搬送後|来院時|入院後|院内)?死亡(?:者|確認済?み?|退院)?|(?:外来|災害関連|関連)死|死者|死去|逝去|永眠|遺体で発見|deceased|dead|died)(?![^\s(:、,。/])(?!.?(?:なし|無))"
    )
)
_MISSING = re.compile(
    _WHEN
    + fold(
        "(?:行方不明|安否不明|所在不明|安否未確認|音信不通|捜索中|連絡(?:が?取れ[なずま]|が?つか)|missing$|unaccounted)"
    )
)
_AFTER_A_NAME = re.compile(r"^故\s|[(（](?:死亡|故人|行方不明|安否不明)[)）]$")
_AND_MORE = re.compile(r"(.+?)[\s(（:：、,]+(.+?)[)）]?", re.DOTALL)
_TRIAGE = {
    **dict.fromkeys(words("赤 i 1 red 最優先"), "serious"),
    **dict.fromkeys(words("黄 黄色 ii 2 yellow 待機"), "moderate"),
    **dict.fromkeys(words("緑 iii 3 green 保留"), "minor"),
}


def _missing(field: str) -> Invalid:
    return invalid(
        field,
        "安否が確認できていない人は登録できません。確認できたら「無事」「負傷」「死亡」のいずれかを書いてください。",
        "The missing are not recorded. Once this person is confirmed, write 無事, 負傷 or 死亡 as their status.",
    )


def _unclear_death(field: str) -> Invalid:
    return invalid(
        field,
        "死亡かどうか決められません。死亡なら状態の欄に「死亡」と書くか、死亡の欄に状況か「不明」を書いてください。"
        "生存者は死亡の欄を空欄にし、死亡者の名簿から外してください。",
        "It is not clear whether this is a death. If it is, give the status 死亡, or fill in the "
        "columns about the death, "
        "if only with 不明. For the living, leave those blank, and keep them out of a list of the dead.",
    )


class _Reading:
    def __init__(self) -> None:
        self.stated: dict[str, str] = {}  # Each field that gives a status.
        self.severity = ""
        self.condition: list[str] = []

    def take(self, field: str, cell: str) -> None:
        word, strict = word_of(cell), field in ("status", "safety")
        if _MISSING.match(word) or (field == "safety" and word not in TICK and (says_nothing(word) or word in NO)):
            raise _missing(field)
        parts = _AND_MORE.fullmatch(cell)
        first = parts[1] if parts and not STATUS.knows(cell) and word_of(parts[2]) not in NO else cell
        if field == "status" and word in TICK | NO - _DASHES:
            self.stated[field] = "injured" if word in TICK else "uninjured"
        elif _DEAD.match(fold(cell)):
            self.stated[field] = "deceased"
        elif word in _UNHURT and strict:
            self.stated[field] = "uninjured"
        elif word in _LIVING and strict:
            self.stated[field] = ""
        elif SEVERITY.knows(first) and word_of(first) not in words("その他 other"):
            self.stated[field], self.severity = "injured", first
        elif STATUS.knows(first) and (strict or word_of(first) not in TICK | NO):
            self.stated[field] = STATUS.read(first) or ""
        elif (
            not strict
            and re.search("死|遺体", word)
            and not re.search("[夫妻父母兄弟姉妹娘]|家族|息子|ナシ|壊死", word)
        ):
            raise _unclear_death(field)
        elif strict and not says_nothing(word):
            raise invalid(
                field,
                "「無事」「負傷」「死亡」のいずれかにしてください。",
                "Use 無事 (safe), 負傷 (injured) or 死亡 (dead).",
            )
        if (not strict and field not in self.stated) or first != cell:
            self.condition.append(cell)

    def take_triage(self, cell: str) -> None:
        word = re.sub(r"タッ?グ|群|\(.*", "", word_of(cell))
        if word in _TRIAGE:
            self.severity = self.severity or _TRIAGE[word]
        elif "deceased" not in self.stated.values() and not self.severity and not says_nothing(word):
            # A black tag is not a confirmed death, nor can the family be told "injured".
            raise invalid(
                "triage",
                "赤・黄・緑のいずれかにしてください。黒のときは、医師の確認を経て転帰の列に「死亡」か「重症」と書いてください。",
                "Use red, yellow or green. For black, once a doctor has confirmed it, give the status 死亡 or 重症.",
            )


def _is_a_death(cells: Cells, fields: frozenset[str | None], reading: _Reading, kind: Kind | None) -> bool:
    said = {field: word_of(cells[field][0]) for field in FORM_2_ONLY & cells.keys()}
    said = {
        field: word
        for field, word in said.items()
        if word not in NO | words("生存 無事") and re.search(r"[^\W_ー]", word)
    }
    if "deceased" in reading.stated.values():
        if well := [field for field, status in reading.stated.items() if field == "safety" and status != "deceased"]:
            raise _unclear_death(well[0])
        return True
    if kind == "deceased":
        if alive := [field for field in reading.stated if field != "status"]:
            raise _unclear_death(alive[0])
        return True
    if not FORM_2_ONLY & fields:
        return False
    of_the_living = {"status", "safety", "state", "condition", "location", "deceased", "severity", "triage"}
    if fields & {*of_the_living, "departed_on"} or kind or (not said and FORM_2_ONLY & cells.keys()):
        if all(map(says_nothing, said.values())):
            return False
        if not reading.stated and ("location" not in cells or said.keys() & {"death_time", "cause_of_death"}):
            return True
    elif said:
        return True
    raise _unclear_death(min(said or FORM_2_ONLY & fields))


@remembered
def _hints(cell: str) -> tuple[bool, bool]:
    """Whether a cell that is not about status may mean dead, and whether it may mean missing."""
    after_a_name = _AFTER_A_NAME.search(cell)
    dead = _DEAD.match(fold(cell)) or (after_a_name and "不明" not in cell)
    return bool(dead), bool(_MISSING.match(fold(cell)) or after_a_name)


def _check_is_known_to_live(
    reading: _Reading, fields: frozenset[str | None], kind: Kind | None, placed: bool, elsewhere: Elsewhere
) -> None:
    for heading, (dead, missing) in elsewhere:
        if dead:
            raise _unclear_death(heading)
        if missing and "safety" not in reading.stated:
            raise _missing(heading)
    if kind == "mixed" and not reading.stated and not reading.severity:
        raise _unclear_death("status")
    unconfirmed = kind == "missing" and reading.stated.keys() <= {"status"}
    if unconfirmed or ("safety" in fields and not reading.stated and not placed):
        raise _missing("safety" if "safety" in fields else "name")


def read_status(
    cells: Cells, fields: frozenset[str | None], kind: Kind | None, placed: bool, elsewhere: Iterable[tuple[str, str]]
) -> Values:
    """`placed`: the roster says where the person is. `elsewhere`: other cells that might say dead or missing."""
    hints = tuple([(heading, hint) for heading, cell in elsewhere if any(hint := _hints(cell))])
    said = tuple([(field, *each) for field, each in cells.items() if field in _ABOUT_STATUS])
    values = _status(said, "location" in cells, fields, kind, placed, hints)
    places = [*(cells.get("remains", ()) if values["status"] == "deceased" else ()), *cells.get("location", ())]
    return values | {"location": "、".join(dict.fromkeys(places))}


@lru_cache(maxsize=64)  # Most rows say what an earlier one did.
def _status(
    said: tuple[tuple[str, ...], ...],
    located: bool,
    fields: frozenset[str | None],
    kind: Kind | None,
    placed: bool,
    elsewhere: Elsewhere,
) -> Values:
    cells: dict[str, list[str]] = {field: each for field, *each in said} | ({"location": []} if located else {})
    reading = _Reading()
    for field in ("status", "safety", "state"):
        for cell in cells.get(field, ()):
            reading.take(field, cell)
    severity = " ".join(cells.get("severity", ()))
    if severity and (_DEAD.match(fold(severity)) or word_of(severity) in NO | _UNHURT | words("無事")):
        reading.take("status" if word_of(severity) in NO | _UNHURT else "severity", severity)
    else:
        reading.severity = severity or reading.severity
    for field in ("condition", "injury"):
        for cell in cells.get(field, ()):
            if _DEAD.match(fold(cell)) or _MISSING.match(word_of(cell)):
                reading.take(field, cell)
            elif field == "condition":
                reading.condition.append(cell)
    if any(word_of(cell) == "死亡" or read_flag("deceased", cell) for cell in cells.get("deceased", ())):
        reading.stated["deceased"] = "deceased"
    dead = _is_a_death(cells, fields, reading, kind)
    if not dead:
        _check_is_known_to_live(reading, fields, kind, placed, elsewhere)
    for cell in () if dead else cells.get("triage", ()):
        reading.take_triage(cell)

    injuries = [
        cell for cell in cells.get("injury", ()) if word_of(cell) not in NO | _UNHURT and not _DEAD.match(fold(cell))
    ]
    stated = set(reading.stated.values())
    hurt = (
        "injured" in stated
        or (reading.severity and "status" not in reading.stated)
        or (not any(stated) and (injuries or kind == "injured"))
    )
    values = {
        "status": "deceased" if dead else "injured" if hurt else max(stated, default=""),
        "severity": reading.severity,
    }
    told = [*reading.condition, *injuries]
    if dead:
        time = as_time(" ".join(cells.get("death_time", ())))
        rough = bool(time) and is_rough_time(time)
        told = [
            *([f"死亡日時: {time}"] if rough else []),
            *cells.get("death", ()),
            *cells.get("cause_of_death", ()),
            *told,
        ]
        values |= {"death_time": "" if rough else time, "death_place": " ".join(cells.get("death_place", ()))}
    return values | {"condition": "、".join(told)}
