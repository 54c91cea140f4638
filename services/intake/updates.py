"""An entry that a clerk began from an earlier one, and so says is about the same person."""

from services.intake.listings import Earlier
from services.intake.store import Submission
from shared.records.entry import Entry
from shared.records.facts import Record

_IDENTIFYING = ("name", "birth_date", "sex", "address")


def _only_adds(earlier: Entry, later: Entry) -> bool:
    kept = all(getattr(earlier, item) in (None, getattr(later, item)) for item in _IDENTIFYING)
    known_by = [earlier.kana, earlier.alias, earlier.description]
    still_known = f"{later.kana} {later.alias} {later.description}"
    return kept and bool(earlier.name or all(words in still_known for words in known_by if words))


def updating(earlier: Record, later: Submission) -> Submission:
    """If an item was changed, the form may have been reused for someone else: the two then share only restrictions."""
    if earlier.person == later.record.person:
        return later
    return later._replace(
        earlier=Earlier(earlier.id, earlier.person), same=_only_adds(earlier.entry, later.record.entry)
    )
