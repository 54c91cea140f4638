"""Everything that `map_parts.html` needs to show one body's map, with its legend and its table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from services.reporting.figures.sums import Survey
from services.reporting.figures.words import figure_in_words
from services.reporting.maps import drawing, outlines
from services.reporting.maps.drawing import Dot, Frame, Label, Outlines, Shape
from services.reporting.maps.regions import INTENSITY_SHADES, Measure, Region, regions_of, shade_of, steps_for
from shared.bodies import FDMA, bodies, tier_above
from shared.messages.headquarters_questions import Tremor
from shared.runtime.service import Service
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, _, pgettext

_LEAST_WIDTH_BESIDE_A_LIST = 300
_LEAST_DEGREES_SHOWN = {"fdma": 5.0, "prefecture": 0.4, "municipality": 0.01}


class Shaded(NamedTuple):
    """One that has no `shape` is listed beside the map."""

    region: Region
    shade: int
    value: str
    intensity: str
    shape: Shape | None


class Picture(NamedTuple):
    """`ground` is the prefecture's outline, where no municipality has one. `legend` has the words of each shade."""

    body: str
    measure: Measure
    is_known: bool
    width: int
    height: int
    ground: Shape | None
    regions: list[Shaded]
    by_weight: list[Shaded]
    labels: list[Label]
    dots: list[Dot]
    shelters_not_shown: int
    legend: list[str]
    has_loaded_boundaries: bool


def _intensity_in_words(tremor: Tremor | None, language: Language) -> str:
    if tremor is None:
        return ""
    measured = tremor.intensity or ""
    words = [Bilingual(measured.replace("-", "弱").replace("+", "強"), measured).say(language)]
    if tremor.unreceived:
        words.append(pgettext("a seismic intensity that has not been received", "5-?").say(language))
    return " ".join(filter(None, words))


def _is_known(measure: Measure, survey: Survey) -> bool:
    parts = {"intensity": survey.damage, "head_count": survey.shelters, "people": survey.people}
    return parts.get(measure, survey.missing) is not None


def _value_in_words(region: Region, measure: Measure, language: Language) -> str:
    if measure == "intensity":
        return _intensity_in_words(region.tremor, language)
    value = getattr(region.figures, measure)
    return "" if value == 0 else figure_in_words(value).say(language)


def _legend(measure: Measure, steps: Sequence[int], language: Language) -> list[str]:
    if measure == "intensity":
        return [_intensity_in_words(Tremor(each, False), language) for each in INTENSITY_SHADES]
    return [pgettext("in a map's legend", "{count:,}+", count=step).say(language) for step in steps]


def _wordings(each: Shaded, language: Language) -> list[list[str]]:
    name = bodies()[each.region.code].name
    said = [each.value] if each.value else []
    if each.region.silent:
        is_a_prefecture = bodies()[each.region.code].tier == "prefecture"
        said.append(_("Silent").say(language) + (f" {each.region.silent}" if is_a_prefecture else ""))
    return [[name, *said], said] if said else [[name]]


async def _outlines_for(service: Service, body: str) -> Outlines:
    if body == FDMA:
        return {code: [*map(drawing.with_okinawa_moved, rings)] for code, rings in outlines.of_prefectures().items()}
    async with service.engine.connect() as connection:
        loaded = await outlines.of_municipalities(connection, body)
    return drawing.without_remote_islands(loaded) if loaded else {}


def _frame_of_the_stricken(body: str, drawn: Outlines, regions: Sequence[Region]) -> Frame:
    stricken = {each.code: drawn[each.code] for each in regions if each.is_stricken and each.code in drawn}
    return Frame(stricken or drawn, _LEAST_DEGREES_SHOWN[bodies()[body].tier])


async def picture_of(
    service: Service, body: str, survey: Survey, measure: Measure | None, language: Language
) -> Picture:
    """With no measure given, it shows the intensities if there was an earthquake, and otherwise the people."""
    measure = measure or ("intensity" if survey.damage and survey.damage.tremors else "people")
    is_known = _is_known(measure, survey)
    drawn = await _outlines_for(service, body)
    ground = None
    if not drawn:
        ground = outlines.of_prefectures()[body if bodies()[body].tier == "prefecture" else tier_above(body)]
    regions = regions_of(body, survey)
    frame = (
        Frame({body: ground}, 0.01, _LEAST_WIDTH_BESIDE_A_LIST)
        if ground
        else _frame_of_the_stricken(body, drawn, regions)
    )
    steps = [] if measure == "intensity" else steps_for([getattr(each.figures, measure) for each in regions])
    shaded = [
        Shaded(
            each,
            shade_of(each, measure, steps),
            _value_in_words(each, measure, language) if is_known else "",
            _intensity_in_words(each.tremor, language),
            frame.shape_of(drawn[each.code]) if each.code in drawn else None,
        )
        for each in regions
    ]
    by_weight = sorted(shaded, key=lambda each: (not each.region.silent, -each.shade, not each.value))

    shelters = survey.shelters.points if survey.shelters else []
    positions = np.array([(each.longitude, each.latitude) for each in shelters], dtype=np.float64).reshape(-1, 2)
    dots = frame.dots_of(shelters, drawing.with_okinawa_moved(positions) if body == FDMA else positions)
    totals = survey.totals()
    return Picture(
        body=body,
        measure=measure,
        is_known=is_known,
        width=frame.width,
        height=frame.height,
        ground=frame.shape_of(ground) if ground else None,
        regions=shaded,
        by_weight=by_weight,
        labels=drawing.labels_that_fit(
            (each.shape, _wordings(each, language)) for each in by_weight if each.shape and frame.holds(each.shape)
        ),
        dots=dots,
        shelters_not_shown=(totals.shelters or 0) + (totals.hamlets or 0) - sum(1 + dot.others for dot in dots),
        legend=_legend(measure, steps, language),
        has_loaded_boundaries=body != FDMA and bool(drawn),
    )
