"""What becomes of a form when someone else has changed the thing that it edits. Pure functions."""

from collections.abc import Collection, Mapping
from hashlib import blake2b
from typing import NamedTuple


class Difference(NamedTuple):
    """With `clash`, both have changed the field, and only the user can say which is right."""

    name: str
    mine: str
    theirs: str
    clash: bool


def fingerprint(text: str) -> str:
    """Stands for a value, so that a form need not carry every text twice. A browser may alter white space."""
    words = " ".join(text.split())
    return blake2b(words.encode(), digest_size=6).hexdigest() if words else ""


def fingerprints(values: Mapping[str, str]) -> dict[str, str]:
    return {name: each for name, text in values.items() if (each := fingerprint(text))}


def differences(
    seen: Mapping[str, str], mine: Mapping[str, str], theirs: Mapping[str, str], undecided: Collection[str] = ()
) -> list[Difference]:
    """The fields that the other has changed, unless this user has made the same change.

    `seen` has the fingerprints of what the form was opened with. A field that is absent is blank.
    """
    found = []
    for name in dict.fromkeys([*theirs, *seen, *undecided]):
        own, other = mine.get(name, ""), theirs.get(name, "")
        before = seen.get(name, "")
        if fingerprint(own) == fingerprint(other):
            continue
        if name in undecided:
            found.append(Difference(name, own, other, clash=True))
        elif fingerprint(other) != before:
            found.append(Difference(name, own, other, clash=fingerprint(own) != before))
    return found
