"""What the audit trail says of one request. It names staff by their ID, and people only by their entries' ids."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal
from uuid import UUID, uuid4

from msgspec import Struct
from msgspec.structs import astuple

from shared.japanese.dates import now
from shared.records.entry import Entry
from shared.roles import Account, acting_from

Kind = Literal[
    "sign_in",
    "entry",
    "search",
    "view",
    "export",
    "answer",
    "merge",
    "deletion",
    "change",
    "account",
    "incident",
    "alert",
]
Zone = Literal["government", "internet"]
MOST_ENTRIES_NAMED = 1000
# A file issues up to 2,000 IDs, and its note names every one.
_LONGEST_ABOUT, _LONGEST_ABOUT_ACCOUNTS = 300, 140_000


class Note(Struct, frozen=True, array_like=True):
    """`entries` has the ids of the first thousand of the `count` entries concerned, 16 bytes each.

    While an ID acts for another body, `org` is that body, and `acting_from` is the ID's own.
    """

    id: UUID
    at: datetime
    user: str
    org: str
    role: str
    zone: str
    address: str
    kind: str
    action: str
    status: int
    incident: str = ""
    about: str = ""
    count: int = 0
    entries: bytes = b""
    acting_from: str = ""


@dataclass
class AuditContext:
    """Filled in while a request is handled. What is to be said of a change must be here before it commits."""

    action: str = ""
    zone: str = ""
    address: str = ""
    # The route's kind, and the status that it answers with when all goes well.
    kind: Kind | None = None
    status: int = 200
    caller: Account | None = None
    incident: str = ""
    about: str = ""
    entries: dict[UUID, None] = field(default_factory=dict)
    more_entries: int = 0
    is_on_disk: bool = False

    def note(self, status: int) -> Note | None:
        """A 403 is noted even on a route that is not otherwise audited."""
        kind = self.kind or ("view" if status == 403 else None)
        if not (kind and self.caller):
            return None
        count = len(self.entries) + self.more_entries
        ids = b"".join(id.bytes for id in self.entries)
        about = self.about[: _LONGEST_ABOUT_ACCOUNTS if kind == "account" else _LONGEST_ABOUT]
        return Note(
            id=uuid4(),
            at=now(),
            user=self.caller.user,
            org=self.caller.org,
            role=self.caller.role,
            zone=self.zone,
            address=self.address,
            kind=kind,
            action=self.action,
            status=status,
            incident=self.incident,
            about=about,
            count=count,
            entries=ids,
            acting_from=acting_from(self.caller),
        )

    def committed(self) -> None:
        self.is_on_disk = True

    def add_entries_in(self, found: object) -> None:
        """Takes the entries from anywhere within an answer."""
        if found is None or isinstance(found, (str, int)):
            return
        if isinstance(found, Entry):
            self.add(found.id)
        elif isinstance(found, Struct):
            entry = getattr(found, "entry", None)
            if isinstance(entry, UUID):
                self.add(entry)
            self.add_entries_in(astuple(found))
        elif isinstance(found, (list, tuple)):
            for each in found:
                self.add_entries_in(each)
        elif isinstance(found, Mapping):
            self.add_entries_in(list(found.values()))

    def add(self, entry: UUID) -> None:
        if len(self.entries) < MOST_ENTRIES_NAMED:
            self.entries[entry] = None
        elif entry not in self.entries:
            self.more_entries += 1


AUDIT_CONTEXT: ContextVar[AuditContext] = ContextVar("audit_context")


def audit_context() -> AuditContext:
    """The current request's context, or a throwaway one outside a request."""
    return AUDIT_CONTEXT.get(None) or AuditContext()
