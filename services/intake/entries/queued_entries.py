"""What is inside a box from a terminal's queue, whether it comes by the line or in a file."""

from datetime import date
from uuid import UUID

import msgspec
from msgspec import Struct

from services.intake.entries.form_arrays import EntryRequest
from services.intake.entries.updates import CheckIn, apply_check_in, link_to_earlier_entry
from services.intake.submissions import Submission
from shared.forms.form import Form
from shared.japanese.dates import now
from shared.records.facts import Record
from shared.roles import Account
from shared.web.validation import decode_json


class Queued(Struct, forbid_unknown_fields=True):
    incident: str
    org: str
    user: str
    entry: msgspec.Raw
    # Shows that the page was served to `user`. Anyone can seal a box.
    voucher: str = ""
    # The entry that this one updates.
    follows: UUID | None = None
    same_stay: bool = False
    # For a move: the day on which that stay ended.
    moved_on: date | None = None
    check_in: CheckIn | None = None


def submission_of(queued: Queued, typist: Account, earlier: Record | None) -> Submission:
    """`earlier` is the entry that it follows, if that is known. Raises `Invalid` if it has to be mended."""
    entry_request = EntryRequest(queued.incident, typist, now())
    [submission] = entry_request.submissions(entry_request.check(decode_json(queued.entry, Form)))
    if queued.check_in:
        return apply_check_in(queued.check_in, submission)
    if earlier and earlier.body == typist.org:
        return link_to_earlier_entry(earlier, submission, queued.moved_on, queued.same_stay)
    return submission
