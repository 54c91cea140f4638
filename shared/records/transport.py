"""A fact on its way between services. It goes on as it was received, since a later release may have made it."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from shared.records.facts import COULD_NOT_BE_ASKED, Known, NotUnderstood, Record
from shared.records.identity import Likeness

_PARTS = msgspec.json.Decoder(dict[str, Raw])


class Reference(Struct, frozen=True, kw_only=True, omit_defaults=True, tag="reference", gc=False):
    """Stands for an entry that the receiver has already."""

    id: UUID
    person: UUID
    body: str
    urgent: bool = False
    correlation_id: str = ""
    # The area that it goes to has reported it already, automatically.
    passed_on: bool = False


class Carried(NamedTuple):
    fact: Known | Reference
    json: bytes


class _AnyEntry(Struct):
    id: UUID


class _AnyFact(Struct):
    """What the facts of every release have in common."""

    type: str
    person: UUID
    body: str
    id: UUID | None = None
    entry: UUID | _AnyEntry | None = None
    at: datetime = datetime.fromtimestamp(0, UTC)
    by: str = ""
    never_restricts: bool = False
    likeness: Raw = Raw(b"null")


_UNDERSTOOD = msgspec.json.Decoder(Known | Reference)


def _not_understood(json: bytes) -> NotUnderstood:
    fact = msgspec.json.decode(json, type=_AnyFact)
    entry = fact.entry.id if isinstance(fact.entry, _AnyEntry) else fact.entry
    id = fact.id or entry
    if id is None:
        raise msgspec.ValidationError("A fact has an id.")
    likeness = None
    with suppress(msgspec.ValidationError):
        likeness = msgspec.json.decode(fact.likeness, type=Likeness)
    return NotUnderstood(
        id=id,
        entry=entry or id,
        person=fact.person,
        body=fact.body,
        by=fact.by,
        at=fact.at,
        kind=fact.type,
        may_restrict=not fact.never_restricts,
        likeness=likeness,
    )


def received(json: bytes) -> Carried:
    try:
        return Carried(_UNDERSTOOD.decode(json), json)
    except msgspec.ValidationError:
        return Carried(_not_understood(json), json)


def read_fact(json: bytes) -> Known:
    fact = received(json).fact
    if isinstance(fact, Reference):
        raise msgspec.ValidationError("A reference cannot stand for a fact here.")
    return fact


def carried(fact: Known | Reference | Carried) -> Carried:
    return fact if isinstance(fact, Carried) else Carried(fact, msgspec.json.encode(fact))


def as_sent(facts: Iterable[Known | Carried]) -> list[Raw]:
    return [Raw(carried(each).json) for each in facts]


def by_reference(each: Carried, passed_on: bool = False) -> Carried:
    """Replaces an entry with a reference. Marks, and entries that a closed incident took, are rare and go whole."""
    fact = each.fact
    if not (isinstance(fact, Reference) or (isinstance(fact, Record) and not fact.after_closure)):
        return each
    reference = Reference(
        id=fact.id,
        person=fact.person,
        body=fact.body,
        urgent=fact.urgent,
        correlation_id=fact.correlation_id,
        passed_on=passed_on,
    )
    return Carried(reference, msgspec.json.encode(reference))


def is_passed_on(each: Carried) -> bool:
    return isinstance(each.fact, Reference) and each.fact.passed_on


def without_terms(json: bytes) -> bytes:
    """An entry's search terms travel with it, so that it is folded once. Whoever has indexed it needs them no more."""
    parts = _PARTS.decode(json)
    return msgspec.json.encode(parts) if parts.pop("terms", None) else json


def for_the_shared_area(json: bytes) -> bytes:
    """Removes the fields that stay in the areas. The entry names them, so that a release need not know them all."""
    if b'"area_only"' not in json and b'"remarks"' not in json:
        return json
    parts = _PARTS.decode(json)
    if msgspec.json.decode(parts["type"]) != "entry":
        return json
    entry = _PARTS.decode(parts["entry"])
    remarks = msgspec.json.decode(entry.get("remarks", b'""'))
    # Format 1 names none.
    left_out = ["remarks", *msgspec.json.decode(parts.pop("area_only", b"[]"))]
    shared: dict[str, object] = {**parts, "entry": {name: entry[name] for name in entry if name not in left_out}}
    if "terms" in parts:
        terms = _PARTS.decode(parts["terms"])
        shared["terms"] = {slot: terms[slot] for slot in terms if slot not in left_out}
    if remarks:
        shared["could_not_be_asked"] = COULD_NOT_BE_ASKED in remarks
        shared["had_remarks"] = remarks != COULD_NOT_BE_ASKED
    return msgspec.json.encode(shared)


def with_publisher(each: Carried, body: str) -> Carried:
    if not isinstance(each.fact, Record):
        return each
    return Carried(
        replace(each.fact, published_by=body), msgspec.json.encode({**_PARTS.decode(each.json), "published_by": body})
    )
