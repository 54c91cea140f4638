"""Reading boundaries, and what the map shows."""

import json
import re

import numpy as np
import pytest

from services.reporting.maps import drawing, n03, outlines
from services.reporting.maps.regions import steps_for
from services.reporting.maps.rings import area_of, middle_of
from shared.problems import Unreadable
from tests.boundaries import NOTO_IN_SQUARES, feature, geojson, load_boundaries, square
from tests.nation import CHIYODA, FDMA, ISHIKAWA, SUZU, WAJIMA, Nation, at, ok, refused
from tests.shelters import add_shelter, load_shelters, resident
from tests.situation import Pages, shake

YOKOHAMA = "141003"


def topojson(arcs=((0, 1), (2, -1))):
    """Two squares side by side, which share the first arc."""
    shapes = [
        {"type": "Polygon", "arcs": [ring], "properties": {"N03_007": code}}
        for code, ring in zip(("17204", "17205"), arcs, strict=True)
    ]
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.01, 0.01], "translate": [137, 37]},
        "arcs": [[[10, 0], [0, 10]], [[10, 10], [-10, 0], [0, -10], [10, 0]], [[10, 0], [20, 0], [0, 10], [-20, 0]]],
        "objects": {"N03": {"type": "GeometryCollection", "geometries": shapes}},
    }
    return json.dumps(topology).encode()


def test_topojson_is_put_together_from_its_arcs():
    rings = n03.read_boundaries(topojson(), FDMA).rings
    assert [area_of(rings[code][0]) for code in (WAJIMA, SUZU)] == pytest.approx([0.01, 0.02])
    assert rings[SUZU][0].max(axis=0).tolist() == [137.3, 37.1]


@pytest.mark.parametrize("city_is_named_in", ["N03_003", "N03_004"])
def test_a_designated_citys_wards_become_one_outline(city_is_named_in):
    city = {city_is_named_in: "横浜市"}
    wards = [feature("14101", square(139.5, 35.4), **city), feature("14102", square(139.6, 35.4), **city)]
    others = [feature(None, square(139, 35)), feature("14999", square(139, 35)), feature("13101", square(139.7, 35.6))]
    read = n03.read_boundaries(b"\xef\xbb\xbf" + geojson(*wards, *others), "140007")
    assert ([*read.rings], read.left_out, read.unknown) == ([YOKOHAMA], 1, ["14999"])
    assert [*map(area_of, read.rings[YOKOHAMA])] == pytest.approx([0.02])


def test_a_detailed_outline_is_thinned_and_keeps_its_area():
    angles = np.linspace(0, 2 * np.pi, 20_000)
    circle = np.column_stack([137 + np.cos(angles), 37 + np.sin(angles)]).tolist()
    [ring] = n03.read_boundaries(geojson(feature("17204", circle)), FDMA).rings[WAJIMA]
    assert (len(ring) <= 3000, area_of(ring)) == (True, pytest.approx(np.pi, rel=0.001))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "not whole GeoJSON"),
        (b"PK\x03\x04", "zip"),
        (NOTO_IN_SQUARES[:-9], "not whole GeoJSON"),
        (geojson(feature("17204", square(137, 37), N03_004="輪島市")).decode().encode("cp932"), "UTF-8"),
        (b'{"type": "Topology", "arcs": [' + b"[" * 100_000, "not whole GeoJSON"),
        (topojson([(0, 1), (2, 9)]), "not whole GeoJSON"),
        (geojson(feature("17204", [[137, "x"]])), "not whole GeoJSON"),
        (geojson(feature("17204", square(-21000, 150000, 500))), "outside Japan"),
        (geojson(feature(None, square(137, 37))), "N03_007"),
        (geojson(feature("13101", square(139, 35))), "your territory"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_used_is_refused_with_the_reason(content, said):
    with pytest.raises(Unreadable, match=said):
        n03.read_boundaries(content, ISHIKAWA)


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(n03, "MOST_POINTS", 12)
    with pytest.raises(Unreadable, match="over 12 points"):
        n03.read_boundaries(NOTO_IN_SQUARES, FDMA)


def test_a_label_lies_inside_its_shape_and_a_remote_island_stays_out_of_the_frame():
    horseshoe = np.array([(0, 0), (9, 0), (9, 9), (6, 9), (6, 1), (1, 1), (1, 9), (0, 9)], dtype=float)
    assert middle_of([horseshoe]) == (7.5, 4.5)
    towns = {str(n): [np.array(square(139 + n / 10, 35.6))] for n in range(4)}
    assert [*drawing.without_remote_islands(towns | {"far": [np.array(square(142, 27))]})] == [*towns]
    assert (steps_for([0, None]), steps_for([45]), steps_for([250_000])) == (
        [1],
        [1, 3, 10, 30],
        [1, 3000, 10_000, 30_000, 100_000],
    )
    assert len(outlines.of_prefectures()) == 47


def test_the_map_has_the_figures_with_or_without_boundaries_and_never_a_place_of_hiding(one_machine):
    nation = Nation.open(one_machine)
    shake(nation, {"1720400": "6+", "1746300": "6-"})
    ok(nation.call("PUT", "/damage/response", {"body": "174637", "noticed_at": at(9)}, org=ISHIKAWA))
    school = add_shelter(nation, "<公開>小学校", latitude=37.3, longitude=136.85)
    ok(nation.post(f"/shelters/{school}/counts", {"people": 1234}))
    add_shelter(nation, "秘密の家", confidential=True, latitude=37.4, longitude=136.9)
    ok(load_shelters(nation, "名称,緯度,経度\n秘密公民館,37.35,136.8\n"))
    nation.enter(resident("秘密　一子"), location="秘密公民館", protected=True)
    nation.wait_for_entries()

    def map_of(org, **query):
        with Pages(one_machine, org) as pages:
            return pages.http.get(f"/incidents/{nation.id}/map", params=query)

    def labels(page):
        return re.findall(r"<text[^>]*>\s*([^<]+?)\s*</text>", page)

    bare = map_of(ISHIKAWA).text
    assert (labels(bare), "<strong>6強</strong>" in bare, "国土数値情報" in bare) == ([], True, False)
    assert "連絡途絶 1" in labels(map_of(FDMA).text)
    try:
        assert ok(load_boundaries(one_machine, ISHIKAWA)) == {"accepted": 3, "left_out": 1, "unknown": []}
        drawn = map_of(ISHIKAWA).text
        assert labels(drawn)[:5] == ["能登町", "6弱", "連絡途絶", "輪島市", "6強"]
        assert "「国土数値情報（行政区域データ）」（国土交通省）" in drawn
        assert labels(map_of(WAJIMA, show="head_count").text) == ["輪島市", "1,234"]
        for page in (bare, drawn):
            assert (page.count("&lt;公開&gt;小学校"), "秘密" in page) == (1, False)
        assert refused(load_boundaries(one_machine, CHIYODA), 422)["errors"][0]["field"] == "file"
        assert ok(one_machine.call("DELETE", "/boundaries", WAJIMA, "admin")) == {"removed": 0}
    finally:
        assert ok(one_machine.call("DELETE", "/boundaries", ISHIKAWA, "admin")) == {"removed": 3}
    assert [map_of(SUZU, body=body).status_code for body in (WAJIMA, ISHIKAWA, "jrc")] == [422] * 3
