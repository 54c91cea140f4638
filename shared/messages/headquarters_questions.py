"""What reporting asks of the other services for the home pages, the map and the headquarters sheet."""

from typing import NamedTuple

from msgspec import Struct

from shared.messages.questions import Question
from shared.messages.shelter_questions import Places
from shared.roles import Account


class CountWork(Question[dict[str, int]], kw_only=True):
    """What waits for this member of staff, by kind. It has only the kinds that their role may know of."""

    topic = "work"
    answer = dict[str, int]
    askers = ("reporting",)

    incident: str
    caller: Account


class ReportedFigure(Struct, frozen=True):
    """With `at_least`, some part of it is not known yet."""

    value: int
    at_least: bool


class Tremor(NamedTuple):
    """The strongest of the incident's earthquakes. With `unreceived`, JMA takes one to be 5- or more."""

    intensity: str | None
    unreceived: bool


class ReportedDamage(Struct):
    """An item that is absent is unknown. `awaited` are municipalities that owe a report, of which none has come."""

    totals: dict[str, ReportedFigure]
    # Each is a value, and whether it is `at_least`. All the country's must fit in a message.
    by_body: dict[str, dict[str, tuple[int, bool]]]
    awaited: list[str]
    silent: list[str]
    tremors: dict[str, Tremor]


class DescribeDamage(Question[ReportedDamage], kw_only=True):
    """From the last damage reports that have reached `viewer`, of `area` and the bodies below it."""

    topic = "damage"
    answer = ReportedDamage
    askers = ("reporting",)

    incident: str
    viewer: str
    area: str
    items: list[str]


class MissingCount(NamedTuple):
    """Joined reports count as one. The `feared_dead` are among the `sought`."""

    sought: int
    feared_dead: int


class CountMissing(Question[dict[str, MissingCount]], kw_only=True):
    """By the municipality where they live. It is for organisers only."""

    topic = "count"
    answer = dict[str, MissingCount]
    askers = ("reporting",)

    incident: str
    area: str


class ShelterCount(Struct, omit_defaults=True):
    """Of the shelters that are open or full. `counted` of them have a head count, and `stale` have no recent one."""

    shelters: int = 0
    counted: int = 0
    stale: int = 0
    head_count: int = 0
    people: int = 0
    hamlets: int = 0


class ShelterPoint(NamedTuple):
    name: str
    latitude: float
    longitude: float
    is_a_hamlet: bool


class ShelterSurvey(Struct):
    """`by_body` and `points` leave out the confidential shelters, and the entries of hidden people.

    `work` counts those that need attention, confidential ones too. `points` has as many as fit in a message.
    """

    by_body: dict[str, ShelterCount]
    points: list[ShelterPoint]
    work: dict[str, int]


class SurveyShelters(Question[ShelterSurvey], kw_only=True):
    """Those of a body and of the bodies below it. It is for organisers only."""

    topic = "survey"
    answer = ShelterSurvey
    askers = ("reporting",)

    incident: str
    area: str


class CountOccupants(Question[list[tuple[int, int]]], kw_only=True):
    """For each shelter, its people, and how many of those are hidden. It reads far less than `CountStays`."""

    topic = "occupants"
    answer = list[tuple[int, int]]
    askers = ("shelters",)

    incident: str
    shelters: list[Places]
