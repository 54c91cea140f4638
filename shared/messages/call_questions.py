"""The question that the telephone desk asks of the service `missing`."""

from uuid import UUID

from shared.messages.questions import Question
from shared.roles import Account


class TakeMissingReport(Question[dict[str, str]], kw_only=True):
    """Answered with what is wrong, by field and in `language`, or with nothing once the report is stored.

    Asking again with the same `id` stores nothing twice. The answer never depends on what is known of the person.
    """

    topic = "take-report"
    answer = dict[str, str]
    askers = ("inquiry",)

    incident: str
    id: UUID
    # As typed into a report's form. Without a municipality, it is that of the address, or else the clerk's own.
    subject: dict[str, str]
    reporter: dict[str, str]
    language: str
    # For the audit note, which commits with the report.
    clerk: Account
    acting_from: str
    address: str
