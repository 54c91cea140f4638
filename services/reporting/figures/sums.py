"""The other services' answers, added up for any set of bodies. Pure functions."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from msgspec import Struct

from shared.messages.headquarters_questions import MissingCount, ReportedDamage, ReportedFigure, ShelterSurvey
from shared.messages.questions import Count

_OF_PEOPLE = ("people", "uninjured", "injured", "deceased", "related_deaths", "unstated", "departed")


class Figures(Struct, kw_only=True):
    """A figure that is null is not known, and neither is an item that is absent from `damage`.

    `people` to `departed` count entries, by the body that made them. `related_deaths` are among the `deceased`.
    `sought` counts missing reports by the person's municipality, and `feared_dead` are among them.
    `head_count` is what shelters reported, and `in_shelters` counts their entries. The two are never added.
    """

    people: int | None = None
    uninjured: int | None = None
    injured: int | None = None
    deceased: int | None = None
    related_deaths: int | None = None
    unstated: int | None = None
    departed: int | None = None
    sought: int | None = None
    feared_dead: int | None = None
    shelters: int | None = None
    head_count: int | None = None
    in_shelters: int | None = None
    hamlets: int | None = None
    damage: dict[str, ReportedFigure] = {}


class Survey(NamedTuple):
    """A part is None if its service did not answer."""

    people: Mapping[str, Count] | None
    missing: Mapping[str, MissingCount] | None
    shelters: ShelterSurvey | None
    damage: ReportedDamage | None

    @property
    def is_whole(self) -> bool:
        return all(part is not None for part in self)

    def bodies(self) -> set[str]:
        """Those that have a figure, or owe one."""
        found = {*(self.people or ()), *(self.missing or ())}
        if self.shelters:
            found.update(self.shelters.by_body)
        if self.damage:
            found.update(self.damage.awaited, (body for body, items in self.damage.by_body.items() if items))
        return found

    def counts_of(self, codes: Collection[str]) -> Figures:
        """Without the damage, whose sums only the service `situation` may make."""
        figures = Figures()
        if self.people is not None:
            counts = [self.people[code] for code in codes if code in self.people]
            for name in _OF_PEOPLE:
                setattr(figures, name, sum(getattr(count, name) for count in counts))
        if self.missing is not None:
            missing = [self.missing[code] for code in codes if code in self.missing]
            figures.sought = sum(each.sought for each in missing)
            figures.feared_dead = sum(each.feared_dead for each in missing)
        if self.shelters:
            shelters = [self.shelters.by_body[code] for code in codes if code in self.shelters.by_body]
            figures.shelters = sum(each.shelters for each in shelters)
            figures.in_shelters = sum(each.people for each in shelters)
            figures.hamlets = sum(each.hamlets for each in shelters)
            if not figures.shelters or any(each.counted for each in shelters):
                figures.head_count = sum(each.head_count for each in shelters)
        return figures

    def figures_of(self, code: str) -> Figures:
        figures = self.counts_of([code])
        reported = self.damage.by_body.get(code, {}) if self.damage else {}
        figures.damage = {item: ReportedFigure(*figure) for item, figure in reported.items()}
        return figures

    def totals(self) -> Figures:
        figures = self.counts_of(self.bodies())
        figures.damage = self.damage.totals if self.damage else {}
        return figures
