"""An incident (事案). Everything recorded belongs to one, and incidents are sealed from each other."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Law = Literal["civil_protection", "disaster"]
State = Literal["open", "closed", "erased"]
STATES: tuple[State, ...] = ("open", "closed", "erased")

# The id stands in URLs and in NATS subjects, so it holds nothing that means something in either.
INCIDENT_ID = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$(?!\n)"


class Incident(Struct, frozen=True, forbid_unknown_fields=True):
    id: Annotated[str, Meta(pattern=INCIDENT_ID, description="Up to 64 of A-Z a-z 0-9 _ -, first a letter or digit")]
    name: Annotated[str, Meta(min_length=1, max_length=200)]
    law: Law
    drill: bool = False
    auto_report: bool = False


class ListedIncident(Incident, frozen=True):
    """A `closed` incident is read-only. Of an `erased` one, only figures are left."""

    state: State = "open"
