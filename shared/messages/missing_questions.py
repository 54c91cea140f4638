"""The questions between the service `missing` and the others. A person is named by any of their keys."""

from typing import Literal, NamedTuple
from uuid import UUID

from msgspec import Struct

from shared.forms.form import Form
from shared.messages.questions import Question
from shared.records.identity import Likeness
from shared.records.relations import Relation
from shared.records.views import ShownEntry
from shared.roles import Account


class ProfilePage(Struct):
    """Each item is a profile's number, and its person's key and the profile as `shared.matching.profiles` stores them.

    A rebuild numbers the profiles anew, and changes the `generation`.
    """

    generation: int
    latest: int
    items: list[tuple[int, bytes]]


class ReadProfiles(Question[ProfilePage], kw_only=True):
    """The matcher's profiles of all areas, in order: those with these `numbers`, or else those `after` a number.

    As many come as fit in a message.
    """

    topic = "profiles"
    answer = ProfilePage
    askers = ("missing",)

    incident: str
    after: int = 0
    numbers: list[int] | None = None


class LatestProfiles(Question[dict[str, tuple[int, int]]], kw_only=True):
    """The `generation` and the `latest` number of each incident."""

    topic = "latest"
    answer = dict[str, tuple[int, int]]
    askers = ("missing",)

    incidents: list[str]


class ProfileProgress(Struct):
    latest: int
    is_behind: bool


class AwaitProfiles(Question[ProfileProgress], kw_only=True):
    """Waits a moment for the entries that have arrived to get their profiles."""

    topic = "profiled"
    answer = ProfileProgress
    askers = ("missing",)

    incident: str


class FindPeople(Question[set[UUID]], kw_only=True):
    """Those of the people who have a live entry in the area. Asked of search, those whom it shows to that body."""

    topic = "present"
    answer = set[UUID]
    askers = ("missing", "shelters")

    incident: str
    area: str
    people: set[UUID]


class ReadPeople(Question[list[tuple[UUID, ShownEntry | None]]], kw_only=True):
    """The entry that stands for each, where `FindPeople` would find them. As many come as fit, in the order asked."""

    topic = "standing"
    answer = list[tuple[UUID, ShownEntry | None]]
    askers = ("missing", "shelters")

    incident: str
    area: str
    people: list[UUID]


class ChangedPeople(Struct):
    people: set[UUID]
    cursor: bytes
    more: bool


class ListChangedPeople(Question[ChangedPeople], kw_only=True):
    """Those for whom `FindPeople` may answer otherwise than at the `cursor`. Without one, it only gives a cursor."""

    topic = "changed"
    answer = ChangedPeople
    askers = ("missing",)

    incident: str
    area: str
    cursor: bytes | None = None


class FindCollectors(Question[dict[UUID, set[str]]], kw_only=True):
    """For those of the people who have a live entry in the area of a body that entered them: those bodies."""

    topic = "collectors"
    answer = dict[UUID, set[str]]
    askers = ("missing",)

    incident: str
    people: set[UUID]


class HiderRow(NamedTuple):
    sequence: int
    person: UUID
    likenesses: list[Likeness]


class HiderPage(Struct):
    """A person has a row for each of their names. `total` counts all rows, and so shows when some have gone."""

    total: int
    rows: list[HiderRow]
    more: bool


class ListHiders(Question[HiderPage], kw_only=True):
    """Everyone who is hiding, published or not. It is not answered while a restriction may be overdue."""

    topic = "hiders"
    answer = HiderPage
    askers = ("missing",)

    incident: str
    after: int = 0


class Asker(NamedTuple):
    relation: Relation
    entry: UUID
    person: UUID


class FindWhoMayHear(Question[list[bool]], kw_only=True):
    """For each, whether their inquiry about that entry's person would now get more than `not_held`."""

    topic = "hear"
    answer = list[bool]
    askers = ("missing",)

    incident: str
    inquirers: list[Asker]
    # The body at whose counter they would ask.
    body: str | None = None


class MarkedStructure(Struct):
    """A structure as its rescue marking has it. `search` is the last one. `inside` may be "3", "3?" or "?"."""

    structure: int
    search: UUID
    state: Literal["under_way", "search_again", "complete"]
    inside: str | None
    rescued: int | None
    dead: int | None


class FindMarkings(Question[list[list[MarkedStructure]]], kw_only=True):
    """The structures at each municipality and address."""

    topic = "markings"
    answer = list[list[MarkedStructure]]
    askers = ("missing",)

    incident: str
    addresses: list[tuple[str, str]]


class StoreEntries(Question[bool], kw_only=True):
    """Answered once they are stored as the clerk's. Each form has its id, so asking again stores nothing twice."""

    topic = "enter"
    answer = bool
    askers = ("missing",)

    incident: str
    clerk: Account
    forms: list[Form]


class FindIncidentsWithEditions(Question[set[str]], kw_only=True):
    """Those that have a public list of the missing."""

    topic = "issued"
    answer = set[str]
    askers = ("registry",)
