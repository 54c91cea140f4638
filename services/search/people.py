"""A person as the shared area shows them. Pure functions."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from uuid import UUID

from msgspec.structs import replace

from shared.records.consent import Wishes, is_covered, wishes_of
from shared.records.facts import Fact, Statement
from shared.records.identity import Likeness, Name, names_alike
from shared.records.supersession import Standing, standing_of
from shared.records.terms import IDENTIFYING, Terms, gives_nationality, is_foreign
from shared.records.views import PublishedPerson, ShownEntry, show


class Person(NamedTuple):
    standing: Standing
    wishes: Wishes

    @classmethod
    def of(cls, facts: Sequence[Fact | Statement]) -> "Person":
        standing = standing_of(facts)
        return cls(standing, wishes_of(facts, standing))

    @property
    def names_that_may_hide_them(self) -> set[Name]:
        return names_alike(record.likeness for record in self.standing.history)

    @property
    def foreign(self) -> bool:
        """By the last entry that gives a nationality, or else by the one shown."""
        stated = [record for record in self.standing.history if gives_nationality(record.entry)]
        return is_foreign((stated or self.standing.live)[-1].entry)

    def terms(self) -> Terms:
        """Those of the entry shown, and whatever any other entry says about who this is."""
        terms = dict(self.standing.live[-1].terms)
        for record in self.standing.history:
            for slot in IDENTIFYING.intersection(record.terms):
                terms[slot] = list(dict.fromkeys([*terms.get(slot, ()), *record.terms[slot]]))
        return terms

    def published(self, hiders: Mapping[UUID, Sequence[Likeness]]) -> PublishedPerson | None:
        """None if there is no live entry, or the person is hiding, or may be someone who is."""
        standing, wishes = self
        record = standing.shown
        if record is None or wishes.hidden or any(is_covered(standing, wishes, *hider) for hider in hiders.items()):
            return None
        entry = replace(
            show(record, standing.states[record.id], standing.departures.get(record.id)),
            consent=wishes.as_consent(record.deceased),
            under_confirmation=standing.under_confirmation,
            # A protection that has been lifted is still nobody else's business.
            protected=False,
            remarks=None if record.entry.protected else record.entry.remarks,
        )
        return PublishedPerson(entry, wishes.allowances)


def for_the_red_cross(entry: ShownEntry) -> ShownEntry:
    return replace(entry, remarks=None, consent_giver=None)
