"""The questions by which an inquiry finds its subject, in the shared area and in a body's own."""

from typing import NamedTuple
from uuid import UUID

from msgspec import Struct

from shared.bodies import FDMA
from shared.messages.questions import Question
from shared.records.terms import Query
from shared.records.views import PublishedPerson


class AreaRevision(NamedTuple):
    """How many facts an area holds, and the highest of their numbers. It changes with every fact that arrives."""

    facts: int = 0
    last: int = 0


class LatestAreaRevisions(Question[dict[str, AreaRevision]], kw_only=True):
    """With `wait`, what is already on its way to the areas arrives first."""

    topic = "revisions"
    answer = dict[str, AreaRevision]
    askers = ("inquiry",)

    incident: str
    areas: list[str]
    wait: bool = False


class MatchingKeys(Struct):
    """Each is the number of an entry, and its person's key."""

    keys: list[tuple[int, UUID]]
    next: int | None


class FindMatchingKeys(Question[MatchingKeys], kw_only=True):
    """The keys of an area's people who match, hidden or not. `through` and `newer_than` are as in `FindCandidates`.

    Where the area cannot tell what it held at a revision, everyone counts as new.
    """

    topic = "matching"
    answer = MatchingKeys
    askers = ("search",)

    incident: str
    area: str
    query: Query
    after: int
    through: AreaRevision | None
    newer_than: AreaRevision | None


class Candidates(Struct):
    people: dict[UUID, PublishedPerson]
    next: int | None


class FindCandidates(Question[Candidates], kw_only=True):
    """Those who match in the shared area. With `own_area`, each is worked out together with what `body` holds."""

    topic = "candidates"
    answer = Candidates
    askers = ("inquiry",)

    incident: str
    query: Query
    after: int = 0
    # Leaves out whoever first reached the shared area after this revision.
    through: int | None = None
    # Leaves out whoever has not changed since this revision.
    newer_than: int = 0
    body: str = FDMA
    own_area: bool = False


class FindOwnCandidates(Question[Candidates], kw_only=True):
    """Those who match in a body's own area. Each is worked out together with what the shared area holds."""

    topic = "own"
    answer = Candidates
    askers = ("inquiry",)

    incident: str
    body: str
    query: Query
    after: int = 0
    through: AreaRevision | None = None
    newer_than: AreaRevision | None = None


class FindPeopleOfEntries(Question[dict[UUID, PublishedPerson]], kw_only=True):
    """For each entry, its person as shown now. An entry that was withdrawn, or is of someone hidden, is left out."""

    topic = "entries"
    answer = dict[UUID, PublishedPerson]
    askers = ("inquiry",)

    incident: str
    entries: set[UUID]
    # Entries are stored under their person's key, so these say where to look.
    keys: set[UUID]
    body: str = FDMA
    own_area: bool = False


class AwaitRestrictions(Question[bool], kw_only=True):
    """Answered once every restriction that has been acknowledged is in force, those of "others" alone included."""

    topic = "await"
    answer = bool
    askers = ("inquiry",)

    incident: str


class LatestRevision(Question[int], kw_only=True):
    """It grows whenever anyone in the shared area changes."""

    topic = "revision"
    answer = int
    askers = ("inquiry",)

    incident: str
