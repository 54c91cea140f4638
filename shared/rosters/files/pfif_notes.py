"""What a person's PFIF notes add up to. Anyone may write one, so they can be hearsay, and can disagree."""

from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

Fields = dict[str, str]

# These go into the column 安否. Only the first two are taken.
ALIVE, DEAD, MISSING, UNCONFIRMED, DISPUTED = "生存", "死亡", "行方不明", "未確認", "情報が食い違う"
_STATUSES = {"believed_alive": ALIVE, "is_note_author": ALIVE, "believed_dead": DEAD, "believed_missing": MISSING}
_DETAILS = ("last_known_location", "text", "phone_of_found_person", "email_of_found_person", "source_date")
UNDATED = datetime.min.replace(tzinfo=UTC)


class News(NamedTuple):
    status: str
    details: Fields


def read_date(text: str | None) -> datetime | None:
    """PFIF's times are in UTC, but some programs give an offset or leave out the Z."""
    try:
        moment = datetime.fromisoformat(text or "")
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def date_of(record: Fields) -> datetime:
    return read_date(record.get("source_date")) or read_date(record.get("entry_date")) or UNDATED


def _is_first_hand(note: Fields) -> bool:
    made_contact = note.get("author_made_contact") or note.get("found") or ""  # PFIF 1.3 calls it found.
    return made_contact.lower() in ("true", "1") or note.get("status", "").lower() == "is_note_author"


def _status_of(note: Fields) -> str | None:
    """None for a note that only asks for news, or gives none."""
    status = note.get("status", "").lower()
    if status in ("", "information_sought"):
        return ALIVE if _is_first_hand(note) else None
    return _STATUSES.get(status, UNCONFIRMED)


def _latest_versions(notes: list[Fields]) -> list[Fields]:
    """In order of time. A note replaces an earlier one with the same id."""
    latest: dict[object, Fields] = {}
    for number, note in enumerate(sorted(notes, key=date_of)):
        latest[note.get("note_record_id", number)] = note
    return sorted(latest.values(), key=date_of)


def _cannot_be_put_in_order(notes: list[Fields]) -> bool:
    """Whether the last word is in doubt: notes that disagree have the same time, or one of them has none."""
    last = date_of(notes[-1])
    return len({_status_of(note) for note in notes if date_of(note) in (last, UNDATED)}) > 1


def _death_is_disproved(notes: list[Fields]) -> bool:
    """Only if it was hearsay, and someone has been in touch with the person since."""
    deaths = [note for note in notes if _status_of(note) == DEAD]
    if any(map(_is_first_hand, deaths)):
        return False
    since = [note for note in notes if date_of(note) > date_of(deaths[-1])]
    return any(_status_of(note) == ALIVE and _is_first_hand(note) for note in since)


def news_in(all_notes: list[Fields]) -> News:
    notes = [note for note in _latest_versions(all_notes) if _status_of(note)]
    if not notes:
        return News(UNCONFIRMED, {})
    if _cannot_be_put_in_order(notes):
        return News(DISPUTED, {})
    # Where someone was last seen, or where their body was said to lie, is not where they are now.
    status, last_run = [(status, list(run)) for status, run in groupby(notes, _status_of)][-1]
    if status == ALIVE and DEAD in map(_status_of, notes) and not _death_is_disproved(notes):
        return News(DISPUTED, {})
    details = {field: note[field] for note in last_run for field in _DETAILS if field in note}
    return News(status or UNCONFIRMED, details)
