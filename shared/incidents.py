"""An incident (事案). Everything recorded belongs to one, and incidents are sealed from each other."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from shared.bodies import FDMA, is_at_or_above

Law = Literal["civil_protection", "disaster"]
State = Literal["open", "closed", "erased"]
STATES: tuple[State, ...] = ("open", "closed", "erased")

# The id stands in URLs and in NATS subjects, so it holds nothing that means something in either.
INCIDENT_ID = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$(?!\n)"


class IncidentRequest(Struct, frozen=True, forbid_unknown_fields=True):
    """Unless `public_lookup` is given, an incident has public pages only while FDMA is its top tier."""

    id: Annotated[str, Meta(pattern=INCIDENT_ID, description="Up to 64 of A-Z a-z 0-9 _ -, first a letter or digit")]
    name: Annotated[str, Meta(min_length=1, max_length=200)]
    law: Law
    drill: bool = False
    auto_report: bool = False
    public_lookup: bool | None = None


class Incident(IncidentRequest, frozen=True, omit_defaults=True):
    """It is stored as it was opened. `Incidents.find` fills in what has been decided since.

    A release that knows only FDMA's incidents can read those, and refuses the others.
    """

    opened_by: str = FDMA
    adopted_by: str | None = None

    @property
    def top(self) -> str:
        """The top tier, which publishes."""
        return self.adopted_by or self.opened_by

    @property
    def is_public(self) -> bool:
        return self.top == FDMA if self.public_lookup is None else self.public_lookup

    def is_seen_by(self, body: str) -> bool:
        return is_at_or_above(self.top, body)

    def may_be_adopted_by(self, body: str) -> bool:
        return body != self.top and is_at_or_above(body, self.top)


class ListedIncident(Struct, frozen=True):
    """A `closed` incident is read-only. Of an `erased` one, only figures are left. `top` is the body that publishes."""

    id: str
    name: str
    law: Law
    drill: bool
    auto_report: bool
    state: State
    top: str
    opened_by: str
    public_lookup: bool
