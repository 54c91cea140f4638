"""A refusal or a protection in a carried file cannot wait days for its entry to be mended on the terminal."""

import msgspec
from msgspec.structs import replace

from services.intake.entries.queued_entries import Queued, submission_of
from services.intake.submissions import Submission
from shared.forms.form import LIMITS, Form
from shared.problems import Invalid, Problem
from shared.records.consent import refuses_someone_close
from shared.records.entry import FIELDS
from shared.records.facts import Record
from shared.records.identity import derived_id
from shared.roles import Account
from shared.web.validation import decode_json

# Leaving one field out can make another wrong, as a time of death is without its status.
_ROUNDS = 3
_NOTE = "持ち込みファイルからの仮登録です。端末で修正を待っている項目: "


def _without(form: Form, fields: list[str]) -> Form:
    """It never widens what an earlier entry allowed."""
    form = replace(form, **dict.fromkeys(fields), id=derived_id(str(form.id), "stand-in"))
    note = _NOTE + "、".join(FIELDS[field].ja for field in fields)
    remarks = "\n".join(filter(None, [form.remarks, note]))
    return replace(form, remarks=remarks[: LIMITS["remarks"]], consent_changed=None)


def stand_in_for(queued: Queued, refusal: Invalid, typist: Account, earlier: Record | None) -> Submission | None:
    """The entry without its faulty fields, under an id of its own. None unless it refuses or protects."""
    try:
        form = decode_json(queued.entry, Form)
    except Problem:
        return None
    faulty: list[str] = []
    for _ in range(_ROUNDS):
        named = {error.field.partition(".")[0] for error in refusal.errors}
        faulty = [field for field in FIELDS if field != "id" and (field in named or field in faulty)]
        shortened = replace(queued, entry=msgspec.Raw(msgspec.json.encode(_without(form, faulty))))
        try:
            submission = submission_of(shortened, typist, earlier)
        except Invalid as again:
            refusal = again
        else:
            return submission if refuses_someone_close(submission.record) else None
    return None
