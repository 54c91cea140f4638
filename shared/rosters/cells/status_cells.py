"""Whether someone is unhurt, hurt or dead. Nobody is dead unless the roster says so, and the missing are refused."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from shared.japanese.folding import says_nothing
from shared.problems import FieldError, Invalid, invalid
from shared.rosters.files.sheets import as_time
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN, FORM_2_ONLY
from shared.rosters.tables.batches import Cells
from shared.rosters.tables.titles import Kind
from shared.rosters.words import status_words
from shared.rosters.words.free_text import Doubt
from shared.rosters.words.marks import NO, TICK, read_flag, word_of, words
from shared.rosters.words.status_words import Meaning, StatusMeaning, says_dead, says_missing, says_unhurt, what_is_said
from shared.rosters.words.stay_words import stay_named
from shared.translations.phrases import _

# In the order in which they are read.
_STATED_IN = ("status", "safety", "evacuation", "seen", "state", "health")
ABOUT_STATUS = (*sorted(FORM_2_ONLY), *_STATED_IN, "severity", "condition", "injury", "deceased", "triage")
_DASHES = words("- ー / □ ☐")
_NOTHING_TO_REPORT = words("なし 無し 無 特になし 該当なし none")
# What a shelter writes under 避難区分 or 避難形態.
_KINDS_OF_EVACUEE = words("一般 一般避難 一般避難者 福祉 要配慮者 帰宅困難者 車両 ペット同行 ペット同伴 物資のみ")
_TRIAGE = {
    **dict.fromkeys(words("赤 i 1 red 最優先"), "serious"),
    **dict.fromkeys(words("黄 黄色 ii 2 yellow 待機"), "moderate"),
    **dict.fromkeys(words("緑 iii 3 green 保留"), "minor"),
}


_NOT_SEEN = _("The missing are not recorded. Once this person is confirmed, write 無事, 負傷 or 死亡 as their status.")
_NOT_UNDERSTOOD = _(
    "It is not clear that this means seen alive. Use 無事 (safe), 負傷 (injured) or 死亡 (dead), or say what it means."
)


class RowContext(NamedTuple):
    """What the rest of the roster says about a row."""

    fields: frozenset[str | None]
    kind: Kind | None
    # The roster says where the person is.
    placed: bool
    # The list is of people who were seen, or the row has an arrival or a departure.
    attended: bool


class Status(NamedTuple):
    """These fields of a form, as text."""

    status: str = ""
    severity: str = ""
    condition: str = ""
    death_time: str = ""
    death_place: str = ""


class Hint(NamedTuple):
    """A doubt in a cell that is not about status."""

    heading: str
    doubt: Doubt
    is_of_the_place: bool = False


class UnclearValue(NamedTuple):
    field: str
    cell: str


class UnclearStatus(Invalid):
    """The clerk can settle this by saying what the values mean."""

    def __init__(self, values: list[UnclearValue]) -> None:
        field, cell = values[0]
        plainly_unseen = says_missing(cell) or says_nothing(word_of(cell)) or word_of(cell) in NO
        super().__init__([FieldError(field, _NOT_SEEN if plainly_unseen else _NOT_UNDERSTOOD)])
        self.values = values


def _not_seen_error(field: str) -> Invalid:
    return invalid(field, _NOT_SEEN)


def _unclear_death(field: str) -> Invalid:
    return invalid(
        field,
        _(
            "It is not clear whether this is a death. "
            "If it is, give the status 死亡, or fill in the columns about the death, if only with 不明. "
            "For the living, leave those blank, and keep them out of a list of the dead."
        ),
    )


def _reads_as_a_death(heading: str) -> Invalid:
    return invalid(
        heading,
        _(
            "This reads as if the person were dead or in cardiac arrest. "
            "Once a death is confirmed, write 死亡 under 安否. "
            "If it is about someone else or the past, say so, as in 夫が死亡 or 心肺停止の既往."
        ),
    )


def _meaning_under(field: str, cell: str) -> StatusMeaning | None:
    """Marks and placeholders depend on their heading. None is a cell that tells nothing."""
    word = word_of(cell)
    if word in _DASHES:
        return StatusMeaning("missing") if field in ("safety", "seen") else None
    if field == "status" and word in TICK | NO:
        return StatusMeaning("injured" if word in TICK else "uninjured")
    if word in TICK and field != "health":
        # Under 安否 or 状況, 1 is as likely the first of several codes.
        return StatusMeaning(None if word == "1" and field != "seen" else "alive", has_details=field == "state")
    if field == "evacuation" and word in _KINDS_OF_EVACUEE:
        return StatusMeaning("alive", has_details=True)
    if field == "status" and says_nothing(word):
        return None
    if field != "state" and field != "health" and says_unhurt(cell):
        return StatusMeaning("uninjured")
    said = what_is_said(cell)
    if said.meaning is None and field == "evacuation" and stay_named(cell):
        return StatusMeaning("alive")
    return said


class _StatusReader:
    def __init__(self, meanings: Mapping[str, Meaning]) -> None:
        self._meanings = meanings
        self.stated: dict[str, str] = {}  # Each field that gives a status. It is blank for someone merely alive.
        self.severity = ""
        self.condition: list[str] = []
        self.unclear: list[UnclearValue] = []
        # Unknown words that are only details if another cell says that the person was seen.
        self.details: list[UnclearValue] = []

    def take(self, field: str, cell: str) -> None:
        told = self._meanings.get(word_of(cell))
        if told == "missing":
            raise _not_seen_error(field)
        said = StatusMeaning(told, has_details=True) if told else _meaning_under(field, cell)
        if said is None:
            return
        if said.meaning is None or said.meaning == "missing":
            self._take_unknown(field, cell)
            return
        if said.meaning != "alive":
            self._state(field, said.meaning)
        elif field in ("status", *ABOUT_BEING_SEEN):
            self._state(field, "")
        self.severity = said.severity or self.severity
        is_free_text = field in ("state", "health", "evacuation") or said.meaning != "alive"
        if said.has_details and is_free_text:
            self.condition.append(cell)

    def _state(self, field: str, status: str) -> None:
        """Several columns may share a field, and none may hide another's death or injury."""
        earlier = self.stated.get(field)
        if earlier is not None and field in ABOUT_BEING_SEEN and (earlier == "deceased") != (status == "deceased"):
            raise _unclear_death(field)
        if earlier != "deceased" and (earlier != "injured" or status == "deceased"):
            self.stated[field] = status or earlier or ""

    def _take_unknown(self, field: str, cell: str) -> None:
        if field not in ("state", "health") or says_missing(cell) or says_dead(cell):
            self.unclear.append(UnclearValue(field, cell))
            return
        self.condition.append(cell)
        if status_words.is_grave(cell) or (field == "state" and word_of(cell) not in _NOTHING_TO_REPORT):
            self.details.append(UnclearValue(field, cell))

    def check_is_understood(self, dead: bool) -> None:
        seen = self.severity or "injured" in self.stated.values() or not ABOUT_BEING_SEEN.isdisjoint(self.stated)
        doubtful = [each for each in self.details if not dead and (not seen or status_words.is_grave(each.cell))]
        if self.unclear or doubtful:
            raise UnclearStatus([*self.unclear, *doubtful])

    def take_triage(self, cell: str) -> None:
        word = re.sub(r"タッ?グ|群|\(.*", "", word_of(cell))
        if word in _TRIAGE:
            self.severity = self.severity or _TRIAGE[word]
        elif "deceased" not in self.stated.values() and not self.severity and not says_nothing(word):
            # A black tag is not a confirmed death, nor can the family be told "injured".
            raise invalid(
                "triage",
                _("Use red, yellow or green. For black, once a doctor has confirmed it, give the status 死亡 or 重症."),
            )


def _is_a_death(cells: Cells, fields: frozenset[str | None], reading: _StatusReader, kind: Kind | None) -> bool:
    said = {field: word_of(cells[field][0]) for field in FORM_2_ONLY & cells.keys()}
    said = {
        field: word
        for field, word in said.items()
        if word not in NO | words("生存 無事") and re.search(r"[^\W_ー]", word)
    }
    if "deceased" in reading.stated.values():
        if reading.stated.get("safety", "deceased") != "deceased":
            raise _unclear_death("safety")
        return True
    if kind == "deceased":
        if alive := [field for field in reading.stated if field != "status"]:
            raise _unclear_death(alive[0])
        return True
    if not FORM_2_ONLY & fields:
        return False
    of_the_living = {*_STATED_IN, "condition", "location", "deceased", "severity", "triage"}
    if fields & {*of_the_living, "departed_on"} or kind or (not said and FORM_2_ONLY & cells.keys()):
        if all(map(says_nothing, said.values())):
            return False
        if not reading.stated and ("location" not in cells or said.keys() & {"death_time", "cause_of_death"}):
            return True
    elif said:
        return True
    raise _unclear_death(min(said or FORM_2_ONLY & fields))


def _is_outweighed(hint: Hint, reading: _StatusReader, row_context: RowContext) -> bool:
    """The weaker the doubt, the less it takes to show that the person was seen."""
    is_hurt = bool(reading.severity) or "injured" in reading.stated.values()
    if "safety" in reading.stated:
        return True
    if hint.doubt == "unreached":
        return is_hurt or bool(reading.stated) or row_context.attended or row_context.placed
    if hint.doubt == "trapped":
        return is_hurt or row_context.kind == "injured" or bool(reading.stated.keys() - {"status"})
    # Such a cell may mean only that nobody knows where the person went.
    return hint.is_of_the_place and (is_hurt or bool(reading.stated.keys() - {"status"}))


def _check_is_known_to_live(reading: _StatusReader, row_context: RowContext, hints: tuple[Hint, ...]) -> None:
    fields, kind = row_context.fields, row_context.kind
    for hint in hints:
        if hint.doubt in ("dead", "lifeless"):
            raise _reads_as_a_death(hint.heading)
        if not _is_outweighed(hint, reading, row_context):
            raise _not_seen_error(hint.heading)
    if kind == "mixed" and not reading.stated and not reading.severity:
        raise _unclear_death("status")
    if kind == "missing" and reading.stated.keys() <= {"status"}:
        raise _not_seen_error("safety" if "safety" in fields else "name")
    # 負傷なし may be only a form's default, and so does not make up for a missing tick.
    if "seen" in fields and reading.stated.keys() <= {"status"} and "injured" not in reading.stated.values():
        raise _not_seen_error("seen")
    if not reading.stated and not row_context.placed:
        if "safety" in fields:
            raise _not_seen_error("safety")
        if "evacuation" in fields and kind != "living":
            raise _not_seen_error("evacuation")


def read_status(
    cells: Cells, located: bool, row_context: RowContext, hints: tuple[Hint, ...], meanings: Mapping[str, Meaning]
) -> Status:
    """`cells` are those about status. `located`: the row names a place. `meanings` are the clerk's, by folded value."""
    said = tuple([(field, *each) for field, each in cells.items()])
    used = [word_of(cell) for _, *each in said for cell in each] if meanings else []
    told = tuple([(word, meanings[word]) for word in used if word in meanings])
    return _status(said, located, row_context, hints, told)


def _reading_of(cells: Cells, meanings: Mapping[str, Meaning]) -> _StatusReader:
    reading = _StatusReader(meanings)
    for field in _STATED_IN:
        for cell in cells.get(field, ()):
            reading.take(field, cell)
    severity = " ".join(cells.get("severity", ()))
    if word_of(severity) in NO or says_unhurt(severity):
        reading.take("status", severity)
    elif severity == "無事" or status_words.is_grave(severity):
        reading.take("severity", severity)
    else:
        reading.severity = severity or reading.severity
    for field in ("condition", "injury"):
        for cell in cells.get(field, ()):
            if says_dead(cell) or says_missing(cell):
                reading.take(field, cell)
            elif status_words.may_say_dead(cell):
                reading.take("health", cell)
            elif field == "condition":
                reading.condition.append(cell)
    if any(word_of(cell) == "死亡" or read_flag("deceased", cell) for cell in cells.get("deceased", ())):
        reading.stated["deceased"] = "deceased"
    return reading


@lru_cache(maxsize=64)  # Most rows say what an earlier one did.
def _status(
    said: tuple[tuple[str, ...], ...],
    located: bool,
    row_context: RowContext,
    hints: tuple[Hint, ...],
    meanings: tuple[tuple[str, Meaning], ...],
) -> Status:
    cells: Cells = {field: each for field, *each in said} | ({"location": []} if located else {})
    reading = _reading_of(cells, dict(meanings))
    kind = row_context.kind
    dead = not reading.unclear and _is_a_death(cells, row_context.fields, reading, kind)
    if not dead and not reading.unclear:
        for cell in cells.get("triage", ()):
            reading.take_triage(cell)
    reading.check_is_understood(dead)
    if not dead:
        _check_is_known_to_live(reading, row_context, hints)

    injuries = [
        cell
        for cell in cells.get("injury", ())
        if word_of(cell) not in NO and not says_unhurt(cell) and not says_dead(cell)
    ]
    stated = set(reading.stated.values())
    hurt = (
        "injured" in stated
        or (reading.severity and "status" not in reading.stated)
        or (not any(stated) and (injuries or kind == "injured"))
    )
    told = [*reading.condition, *injuries]
    if not dead:
        return Status("injured" if hurt else max(stated, default=""), reading.severity, "、".join(told))
    return Status(
        "deceased",
        reading.severity,
        "、".join([*cells.get("death", ()), *cells.get("cause_of_death", ()), *told]),
        as_time(" ".join(cells.get("death_time", ()))),
        " ".join(cells.get("death_place", ())),
    )
