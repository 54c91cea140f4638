"""People who move together, each entered again at the new place with all else as it was."""

from functools import cache

from msgspec.structs import replace

from services.intake.entries.updates import link_to_earlier_entry
from services.intake.submissions import Submission
from shared.bodies import bodies
from shared.forms.form import LIMITS
from shared.forms.parser import make_record
from shared.japanese.dates import JAPAN, now
from shared.messages.shelter_questions import Move, StoreMoves
from shared.records.entry import IDENTIFYING_FIELDS
from shared.records.facts import Record
from shared.revisions import digest_of


@cache
def _names_of_bodies() -> frozenset[str]:
    return frozenset(body.name for body in bodies().values())


def _household_in(body: str, earlier: Record) -> str | None:
    """Each body numbers its own households, so one from another body takes that body's name until it comes home."""
    household = earlier.entry.household
    if not household or earlier.body == body:
        return household
    if household.startswith(own := f"{bodies()[body].name} "):
        return household.removeprefix(own)
    if household.partition(" ")[0] in _names_of_bodies():
        return household
    return f"{bodies()[earlier.body].name} {household}"[-LIMITS["household"] :]


def moved(question: StoreMoves, move: Move, earlier: Record, position: int) -> Submission:
    body, destination = question.clerk.org, question.destination
    entry = replace(
        earlier.entry,
        id=move.id,
        written_at=move.written_at,
        location=destination.location,
        location_address=destination.address,
        location_kind=destination.kind,
        stay=destination.stay,
        household=None if move.is_at_risk else _household_in(body, earlier),
        care=move.care,
        consent=move.consent,
        consent_changed=False,
        protected=move.protected,
    )
    if move.merged:
        entry = replace(entry, **{field: getattr(move.merged, field) for field in IDENTIFYING_FIELDS})
    record = make_record(entry, question.incident, question.clerk, now(), position)
    left_on = move.written_at.astimezone(JAPAN).date() if question.ends_stays else None
    submission = Submission(question.incident, record, digest_of([move.id, destination.location], body))
    return link_to_earlier_entry(earlier, submission, left_on, same_stay=False)
