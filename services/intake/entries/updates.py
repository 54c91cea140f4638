"""Entries from the entry page that are about someone who has been entered before."""

from datetime import date
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from services.intake.listed_rows import Earlier
from services.intake.submissions import Submission
from shared.japanese.folding import fold
from shared.japanese.names import name_key
from shared.records.facts import Record
from shared.records.identity import derived_id


class CheckIn(Struct, forbid_unknown_fields=True):
    """The `number`th person of a family's QR code. Codes of format 1 have no random part."""

    code: Annotated[str, Meta(min_length=1, max_length=5005)]
    has_a_random_part: bool
    number: Annotated[int, Meta(ge=0, le=11)]


def link_to_earlier_entry(earlier: Record, later: Submission, moved_on: date | None, same_stay: bool) -> Submission:
    """A correction that was begun from a person's own entry is that person, whatever it changes."""
    record = later.record
    same_stay = same_stay and earlier.entry.location == record.entry.location
    record = replace(record, follows=earlier.id, same_stay=same_stay and not record.deceased)
    if earlier.incomplete and record.incomplete and _says_the_same_of_who(earlier, record):
        record = replace(record, person=earlier.person)
    return later._replace(
        record=record,
        same_as=Earlier(earlier.id, earlier.person),
        earlier_stay_ended_on=None if earlier.deceased else moved_on,
        is_renamed=not earlier.incomplete and name_key(earlier.entry.name or "") != name_key(record.entry.name or ""),
    )


def _says_the_same_of_who(earlier: Record, later: Record) -> bool:
    return earlier.likeness == later.likeness and earlier.entry.description == later.entry.description


def apply_check_in(scanned: CheckIn, submission: Submission) -> Submission:
    """A code that is scanned again gives the same people, although they lack one of the four items.

    Two families may have typed the same, so a code without a random part counts only at the same place.
    """
    record, entry = submission.record, submission.record.entry
    if not record.incomplete:
        return submission
    place = "" if scanned.has_a_random_part else f"{record.body} {fold(entry.location or '')}"
    key = derived_id(submission.incident, scanned.code, str(scanned.number), fold(entry.name or ""), place)
    return submission._replace(record=replace(record, person=key))
