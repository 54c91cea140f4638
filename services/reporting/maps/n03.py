"""Reads 国土数値情報's administrative boundaries (N03), as GeoJSON or TopoJSON. Pure functions."""

from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Annotated, NamedTuple, TypeVar

import msgspec
import numpy as np
from msgspec import Meta, Raw, Struct

from services.reporting.maps.rings import Ring, area_of, dissolved, thinned
from shared.bodies import FDMA, bodies, is_at_or_above
from shared.problems import Unreadable
from shared.translations.phrases import _

T = TypeVar("T")

LARGEST_FILE = 128 * 1024 * 1024
MOST_POINTS = 5_000_000
# What is kept of each municipality. The step is in degrees, and is about 100 metres.
_FINEST_STEP, _MOST_POINTS_KEPT, _MOST_RINGS_KEPT = 0.001, 3000, 40
_SOUTH_WEST, _NORTH_EAST = (122, 20), (155, 46)

_Position = Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]
_Line = Annotated[list[_Position], Meta(min_length=1)]


class _Properties(Struct):
    """A designated city is named in N03_003 in some editions, and in N03_004 in others."""

    N03_003: str | None = None
    N03_004: str | None = None
    N03_007: str | int | None = None


class _Geometry(Struct):
    """The numbers stay undecoded until it is known that they are wanted."""

    type: str | None = None
    coordinates: Raw = Raw(b"[]")
    arcs: Raw = Raw(b"[]")
    properties: _Properties | None = None
    geometries: "list[_Geometry]" = []


class _Feature(Struct):
    properties: _Properties | None = None
    geometry: _Geometry | None = None


class _Transform(Struct):
    scale: tuple[float, float]
    translate: tuple[float, float]


class _FeatureCollection(Struct, tag="FeatureCollection"):
    features: list[_Feature]


class _Topology(Struct, tag="Topology"):
    objects: dict[str, _Geometry]
    arcs: list[Raw]
    transform: _Transform | None = None


class Boundaries(NamedTuple):
    """`left_out` counts the municipalities outside the territory, and `unknown` has the codes that name none."""

    rings: dict[str, list[Ring]]
    left_out: int
    unknown: list[str]


def _not_such_a_file() -> Unreadable:
    return Unreadable(
        _("This is not whole GeoJSON or TopoJSON in UTF-8. From a zip file, take out the .geojson file first.")
    )


def _decode(content: bytes | Raw, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(content, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        raise _not_such_a_file() from None


@cache
def _by_five_digits() -> dict[str, str]:
    return {code[:5]: code for code, body in bodies().items() if body.tier == "municipality"}


@cache
def _designated_cities() -> dict[tuple[str, str | None], str]:
    return {(code[:2], body.name): code for code, body in bodies().items() if body.wards}


def _municipality_of(code: str, properties: _Properties) -> str | None:
    cities = _designated_cities()
    return (
        _by_five_digits().get(code)
        or cities.get((code[:2], properties.N03_003))
        or cities.get((code[:2], properties.N03_004))
    )


def _as_array(line: Sequence[Sequence[float]]) -> Ring:
    return np.array([position[:2] for position in line], dtype=np.float64)


class _Reader:
    def __init__(self, file: _FeatureCollection | _Topology) -> None:
        self._file = file
        self._points = 0

    def shapes(self) -> Iterator[tuple[_Properties | None, _Geometry | None]]:
        if isinstance(self._file, _FeatureCollection):
            yield from ((each.properties, each.geometry) for each in self._file.features)
        else:
            for layer in self._file.objects.values():
                yield from ((each.properties, each) for each in layer.geometries or [layer])

    def _counted(self, line: Ring) -> Ring:
        self._points += len(line)
        if self._points > MOST_POINTS:
            raise Unreadable(_("The file has over {most:,} points. Load one prefecture at a time.", most=MOST_POINTS))
        return line

    def _arc(self, topology: _Topology, index: int) -> Ring:
        """A negative index is the complement of an arc that is walked backwards."""
        if not -len(topology.arcs) <= index < len(topology.arcs):
            raise _not_such_a_file()
        arc = self._counted(_as_array(_decode(topology.arcs[max(index, ~index)], _Line)))
        if topology.transform:
            with np.errstate(all="ignore"):
                arc = arc.cumsum(axis=0) * topology.transform.scale + topology.transform.translate
        return arc if index >= 0 else arc[::-1]

    def rings_of(self, geometry: _Geometry) -> list[Ring]:
        if geometry.type not in ("Polygon", "MultiPolygon"):
            return []
        numbers = geometry.arcs if isinstance(self._file, _Topology) else geometry.coordinates
        rings = []
        for polygon in _decode(numbers, list[Raw]) if geometry.type == "MultiPolygon" else [numbers]:
            if isinstance(self._file, _Topology):
                for indices in filter(None, _decode(polygon, list[list[int]])):
                    rings.append(np.concatenate([self._arc(self._file, index) for index in indices]))
            else:
                rings += [self._counted(_as_array(line)) for line in _decode(polygon, list[_Line])]
        if not all(((ring >= _SOUTH_WEST) & (ring <= _NORTH_EAST)).all() for ring in rings):
            raise Unreadable(_("A point lies outside Japan. The file must give longitude and latitude, in degrees."))
        return [ring for ring in rings if len(ring) > 2]


def _simplified(rings: list[Ring]) -> list[Ring]:
    kept = sorted(rings, key=area_of, reverse=True)[:_MOST_RINGS_KEPT]
    step = _FINEST_STEP
    while sum(len(ring) for ring in kept) > _MOST_POINTS_KEPT or step == _FINEST_STEP:
        kept = [thinned(ring, step) for ring in kept]
        step *= 1.5
    return [ring.round(4) for ring in kept if len(ring) > 2]


def read_boundaries(content: bytes, territory: str) -> Boundaries:
    """A designated city's wards are joined into the city."""
    file: _FeatureCollection | _Topology = _decode(content.removeprefix(BOM_UTF8), _FeatureCollection | _Topology)  # type: ignore[arg-type]
    reader = _Reader(file)
    found: dict[str, list[Ring]] = defaultdict(list)
    left_out, unknown = set(), set()
    for properties, geometry in reader.shapes():
        if not (properties and properties.N03_007 and geometry):
            continue
        code = str(properties.N03_007).zfill(5)[:5]
        if not (municipality := _municipality_of(code, properties)):
            if code.isascii() and code.isdigit() and (territory == FDMA or code[:2] == territory[:2]):
                unknown.add(code)
        elif is_at_or_above(territory, municipality):
            found[municipality] += reader.rings_of(geometry)
        else:
            left_out.add(municipality)
    rings = {}
    for code, own in found.items():
        if kept := _simplified(dissolved(own) if bodies()[code].wards else own):
            rings[code] = kept
    if not rings:
        raise Unreadable(
            _(
                "The file has no outline of a municipality in your territory. "
                "Each feature needs its municipality's code in N03_007."
            )
        )
    return Boundaries(rings, len(left_out), sorted(unknown))
