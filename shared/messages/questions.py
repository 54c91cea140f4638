"""Questions, which wait for an answer."""

from datetime import datetime
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar
from uuid import UUID

from msgspec import Raw, Struct

from shared.incidents import Incident
from shared.messages.events import VERSION
from shared.records.entry import Severity, Status
from shared.records.supersession import State
from shared.records.terms import Query
from shared.records.views import EntryPage
from shared.roles import ORGANISING, Account

A = TypeVar("A")


class Question(Struct, Generic[A], kw_only=True):
    topic: ClassVar[str]
    answer: ClassVar[object]
    # NATS lets nobody else ask it. Anyone may, if none is named.
    askers: ClassVar[tuple[str, ...]] = ()

    version: int = VERSION


class DescribeIncident(Question[Incident | None], kw_only=True):
    topic = "incident"
    answer = Incident | None

    incident: str


class RegistryChange(NamedTuple):
    about: str
    name: str
    value: int
    revision: int


class RegistryChangesSince(Question[list[RegistryChange]], kw_only=True):
    topic = "rulings"
    answer = list[RegistryChange]

    revision: int


class WorkingAccount(Struct):
    account: Account
    generation: int
    body_generation: int
    # The ID's own body, if `account` has the one that it acts for.
    acting_from: str = ""


class FindWorkingAccounts(Question[dict[str, WorkingAccount]], kw_only=True):
    """Those of the IDs that are not withdrawn, disabled or expired, nor waiting for a new password after a reset.

    One that is acting for `body` comes as an account of that body.
    """

    topic = "accounts"
    answer = dict[str, WorkingAccount]
    askers = ("intake",)

    users: set[str]
    body: str = ""


class IsErased(Question[bool], kw_only=True):
    topic = "erased"
    answer = bool
    askers = ("registry",)

    incident: str


class FlushOutbox(Question[bool], kw_only=True):
    """Answered once the events that the service had committed, on subjects that match, are in JetStream."""

    topic = "flush"
    answer = bool

    pattern: str = "anpi.event.*.*.*.*.*"
    # The description of the stream that the asker sees. What went into an earlier stream has been lost.
    stream: str | None = None


class ApplyRestrictions(Question[bool], kw_only=True):
    """A copy of `RestrictionsStated` that needs no JetStream, and so gets through while a leader is being elected."""

    topic = "restrictions"
    answer = bool
    askers = ("intake",)

    incident: str
    facts: list[Raw]


class SearchArea(Question[EntryPage], kw_only=True):
    topic = "search"
    answer = EntryPage
    askers = ("search",)

    incident: str
    area: str
    query: Query
    after: int
    limit: int
    # Each entry then carries every restriction that is in force for its person.
    for_export: bool = False


class OtherFacts(Struct):
    """If there are `more`, ask again with these among the known.

    `with_remarks` are the area's entries, known or not, whose remarks an organiser can read there.
    """

    facts: list[Raw]
    more: bool
    with_remarks: set[UUID]


class FindOtherFacts(Question[OtherFacts], kw_only=True):
    """What an area knows of these people beyond the `known` facts, with or without what waits behind a hold."""

    topic = "facts"
    answer = OtherFacts
    askers = ("search",)

    incident: str
    area: str
    people: set[UUID]
    known: set[UUID]
    with_the_waiting: bool = True


class EntryStanding(Struct):
    """`status` and `severity` are those of the entry that now stands for the person, if one does."""

    state: State
    stands: bool
    status: Status | None
    severity: Severity | None
    in_conflict: bool


class DescribeStandings(Question[dict[UUID, EntryStanding]], kw_only=True):
    topic = "standings"
    answer = dict[UUID, EntryStanding]
    askers = ("reporting",)

    incident: str
    area: str
    entries: set[UUID]


class Held(Struct):
    changes: int
    since: datetime


class CountHeld(Question[dict[str, Held]], kw_only=True):
    """What waits behind the holds of each body."""

    topic = "held"
    answer = dict[str, Held]
    askers = ("reporting",)

    incident: str


class UnrecordedPfifExports(Struct):
    """`entries` are those that the shared area showed at any of them, or None if there were too many to note."""

    first: datetime
    last: datetime
    entries: set[UUID] | None


class FindUnrecordedPfifExports(Question[UnrecordedPfifExports | None], kw_only=True):
    """A body's exports with release 0.1, which only the audit trail knows of."""

    topic = "pfif"
    answer = UnrecordedPfifExports | None
    askers = ("search",)

    incident: str
    body: str


class Count(Struct):
    """People, by the body that entered them. Those who have `departed` are in the other figures too.

    Of the `deceased`, `related_deaths` are 災害関連死.
    """

    body: str
    location: str
    people: int
    uninjured: int
    injured: int
    deceased: int
    unstated: int
    departed: int
    related_deaths: int = 0


class People(Struct):
    """`by_location` has the fullest first, as many as a message holds. Someone hidden is counted at no location."""

    by_body: list[Count]
    by_location: list[Count]
    locations: int


class CountPeople(Question[People], kw_only=True):
    topic = "people"
    answer = People
    askers = ("reporting", "situation")

    incident: str
    area: str
    # The ID that will see them, if it may not learn who is hidden.
    counter: str | None = None

    @classmethod
    def seen_by(cls, incident: str, caller: Account) -> "CountPeople":
        return cls(incident=incident, area=caller.org, counter=None if caller.role in ORGANISING else caller.user)


class Duty(Struct, kw_only=True):
    """A body's damage reporting. `direct` reports go to FDMA too. A `silent` one is hard-hit, and is not reporting.

    A prefecture owes a report `onward`, with no deadline, while FDMA lacks the last of one of its municipalities.
    """

    body: str
    intensity: str | None
    unreceived: bool
    direct: bool
    reports: int
    last_report: datetime | None
    final: bool
    owes: Literal["first", "onward", "final"] | None = None
    due: datetime | None = None
    late: bool = False
    silent: bool = False


class DescribeDuties(Question[list[Duty]], kw_only=True):
    topic = "duties"
    answer = list[Duty]
    askers = ("reporting",)

    incident: str
    area: str


class Health(Struct):
    events_waiting: int
    outbox_seconds: float
    parked: int


class DescribeHealth(Question[Health], kw_only=True):
    topic = "health"
    answer = Health
    askers = ("reporting",)


class BackupState(Struct):
    """`last_good_at` is when the newest backup that has been tried by a restore, and is still there, was taken."""

    is_scheduled: bool
    is_overdue: bool = False
    last_good_at: datetime | None = None
    failed_at: datetime | None = None


class DescribeBackups(Question[BackupState], kw_only=True):
    topic = "backups"
    answer = BackupState
    askers = ("reporting",)
