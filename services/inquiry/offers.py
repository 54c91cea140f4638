"""What the counter's page offers while an inquiry is being narrowed down."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple
from uuid import UUID

from services.inquiry.candidates import Candidate
from shared.records.identity import derived_id

MOST_MATCHES = 200
MOST_NEAR = 20


class Offer(NamedTuple):
    matches: list[Candidate]
    near: list[Candidate]
    # How many of each there are, offered or not.
    total_matches: int
    total_near: int
    # The keys of those who have turned up since the watch that led here began.
    new: set[UUID]
    # It changes when the candidates do, which shows that a page is stale.
    digest: str

    @property
    def outcome(self) -> Literal["ambiguous", "not_held"]:
        return "ambiguous" if self.matches else "not_held"


def offer_of(candidates: Sequence[Candidate], passed_over: Collection[UUID] | None) -> Offer:
    """`passed_over` is of the watch that led to this inquiry, if one did."""
    new = set() if passed_over is None else {each.key for each in candidates if not each.is_among(passed_over)}
    new_first = sorted(candidates, key=lambda each: each.key not in new)
    matches = [each for each in new_first if not each.is_near]
    near = [each for each in new_first if each.is_near]
    digest = derived_id(*sorted(str(each.identity_digest) for each in candidates))
    return Offer(matches[:MOST_MATCHES], near[:MOST_NEAR], len(matches), len(near), new, str(digest))
