"""The questions that the service `shelters` asks of the others, and the one that intake asks of it."""

from datetime import date, datetime
from typing import Literal, NamedTuple
from uuid import UUID

from msgspec import Struct

from shared.audit import Zone
from shared.messages.questions import Question
from shared.records.entry import CareNeed, Consent, LocationKind, Stay
from shared.records.identity import Likeness
from shared.records.views import ShownEntry
from shared.roles import Account


class Places(NamedTuple):
    """What makes an entry one of a shelter: its body, and one of these keys as its place.

    The address of its location must lie in the body's own territory or in `away`. See `shared.records.stays`.
    """

    body: str
    keys: list[str]
    away: str


class StayCount(Struct, omit_defaults=True):
    """Living people who have not departed. `people` includes the `hidden`. Japan is left out of `nationalities`."""

    people: int = 0
    hidden: int = 0
    households: int = 0
    care: dict[str, int] = {}
    nationalities: dict[str, int] = {}
    # By `stay`. "" stands for an entry that gives none.
    stays: dict[str, int] = {}


class CountStays(Question[list[StayCount]], kw_only=True):
    topic = "stays"
    answer = list[StayCount]
    askers = ("shelters",)

    incident: str
    shelters: list[Places]


class CountEveryone(Question[StayCount], kw_only=True):
    """Wherever they stay. Each territory is a body, and an `away` of its entries. Only people and care are counted."""

    topic = "everyone"
    answer = StayCount
    askers = ("shelters",)

    incident: str
    territories: list[tuple[str, str]]


class TypedPlace(NamedTuple):
    key: str
    away: str
    spelling: str
    people: int


class ListTypedPlaces(Question[list[TypedPlace]], kw_only=True):
    """The places of the body's own entries, the fullest first, as many as fit."""

    topic = "places"
    answer = list[TypedPlace]
    askers = ("shelters",)

    incident: str
    area: str


class StayingPerson(Struct, omit_defaults=True):
    """The entry that stands for someone in an area, without its remarks."""

    key: UUID
    entry: ShownEntry
    # They are protected, or may be someone who is hidden.
    is_at_risk: bool = False
    # Several people have been merged, and the entry says all that is known of who this is.
    is_merged: bool = False
    # Those of their other entries. One may have a reading or a former name that this entry lacks.
    other_likenesses: list[Likeness] = []


class StayPage(Struct):
    people: list[StayingPerson]
    next: int | None


class ListStays(Question[StayPage], kw_only=True):
    """The living people at these places, with those who departed on or after `departed_since`."""

    topic = "staying"
    answer = StayPage
    askers = ("shelters",)

    incident: str
    places: Places
    departed_since: date
    after: int = 0


class ReadStays(Question[list[tuple[UUID, StayingPerson | None]]], kw_only=True):
    """For each entry, the one that now stands for its person in the area, with all the restrictions in force.

    As many come as fit, in the order asked.
    """

    topic = "stay"
    answer = list[tuple[UUID, StayingPerson | None]]
    askers = ("shelters",)

    incident: str
    area: str
    entries: list[UUID]
    # What waits behind a hold counts too.
    with_the_waiting: bool


class FindHiding(Question[dict[UUID, bool]], kw_only=True):
    """Those of these people who are hidden by what any body has said, published or not.

    For each, whether they are at risk: protected, or hidden as somebody's namesake.
    """

    topic = "hiding"
    answer = dict[UUID, bool]
    askers = ("shelters",)

    incident: str
    people: dict[UUID, list[Likeness]]


class EndStays(Question[bool], kw_only=True):
    """Records departures, or with no day takes them back. The asker has checked that the clerk may."""

    topic = "depart"
    answer = bool
    askers = ("shelters",)

    incident: str
    clerk: Account
    entries: list[UUID]
    on: date | None


class Move(NamedTuple):
    id: UUID
    follows: UUID
    written_at: datetime
    consent: Consent
    protected: bool
    is_at_risk: bool
    care: tuple[CareNeed, ...] | None
    # For someone who was merged: an entry with all that is known of who they are.
    merged: ShownEntry | None


class Destination(Struct):
    location: str
    address: str | None
    kind: LocationKind | None
    stay: Stay | None


class StoreMoves(Question[bool], kw_only=True):
    """Enters each person again at the destination, as the clerk's. All are stored or none, and none twice."""

    topic = "moves"
    answer = bool
    askers = ("shelters",)

    incident: str
    clerk: Account
    moves: list[Move]
    destination: Destination
    # Each earlier entry gets its departure. That is not so for the receiving body's record of an arrival.
    ends_stays: bool


ResidentFilter = Literal["moved", "stale", "away"]


class Resident(Struct):
    key: UUID
    entry: ShownEntry
    moved_on: date | None
    # The filters that they pass.
    filters: list[ResidentFilter]


class ResidentPage(Struct):
    """`counts` has "all", and each filter."""

    counts: dict[str, int]
    residents: list[Resident]
    next: int | None


class ListResidents(Question[ResidentPage], kw_only=True):
    """The municipality's residents whom the shared area shows.

    An entry is stale if it was written before `fresh_since`, or if the person has departed. A death never is.
    """

    topic = "residents"
    answer = ResidentPage
    askers = ("shelters",)

    incident: str
    municipality: str
    moved_since: date
    fresh_since: date
    only: ResidentFilter | None
    after: int
    limit: int


class HiddenResidents(Struct):
    residents: list[Resident]
    more: bool


class ListHiddenResidents(Question[HiddenResidents], kw_only=True):
    """Those who are hidden in the municipality's own area, in the order of their keys."""

    topic = "residents"
    answer = HiddenResidents
    askers = ("shelters",)

    incident: str
    municipality: str
    moved_since: date
    fresh_since: date
    after: UUID | None = None


class Circumstances(NamedTuple):
    household: str | None
    stay: Stay | None
    care: tuple[CareNeed, ...] | None


class ReadCircumstances(Question[dict[UUID, Circumstances]], kw_only=True):
    """For up to 1,000 entries of any body. The asker has checked that its caller, of `area`, may see them."""

    topic = "circumstances"
    answer = dict[UUID, Circumstances]
    askers = ("shelters", "intake")

    incident: str
    area: str
    entries: list[UUID]


class IsOnOwnRoster(Question[bool], kw_only=True):
    """Whether the clerk sees this entry on the page of the shelter to which their ID is tied."""

    topic = "roster"
    answer = bool
    askers = ("intake",)

    incident: str
    clerk: Account
    zone: Zone
    entry: UUID
