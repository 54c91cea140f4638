"""Who is told of an earthquake, who must report, and how soon. The defaults are the Nara plan's."""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta, Struct

from services.situation.intensity import Intensity
from shared.bodies import FDMA, bodies


class Thresholds(Struct, frozen=True, forbid_unknown_fields=True):
    """The three `notify_` ones are of the highest intensity in the prefecture, and the others of a body's own."""

    notify_prefecture: Intensity = "1"
    notify_municipalities: Intensity = "3"
    notify_fdma: Intensity = "4"
    report: Intensity = "5-"
    report_to_fdma_too: Intensity = "5+"
    first_report_minutes: Annotated[int, Meta(ge=1, le=1440)] = 30
    final_report_days: Annotated[int, Meta(ge=1, le=365)] = 14
    silent_hours: Annotated[int, Meta(ge=1, le=720)] = 6


class ThresholdsByBody:
    """The thresholds that each body goes by: its own, else those of the body above it, else the national ones."""

    def __init__(self, by_body: Mapping[str, Thresholds]) -> None:
        self._by_body = by_body
        self.national = by_body.get(FDMA, Thresholds())

    def of(self, body: str) -> Thresholds:
        return self._by_body.get(body) or self._by_body.get(bodies()[body].reports_to or "", self.national)
