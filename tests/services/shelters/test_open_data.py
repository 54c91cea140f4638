import io
import json

import pytest

from services.shelters.directory import open_data
from shared.records.residence import home_of
from tests.nation import CHIYODA, ISHIKAWA, WAJIMA


def read(content):
    return [open_data.read_row(row.cells) for row in open_data.rows_in(io.BytesIO(content))]


def test_geojson_gives_each_row_of_a_facility_its_position_and_kind():
    def feature(common_id, geometry):
        properties = {
            "共通ID": common_id,
            "施設・場所名": "訓練小学校",
            "住所": "石川県輪島市訓練町1",
            "受入対象者": None,
        }
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("E1720400001111", {"type": "Point", "coordinates": [136.9, 37.3]}),
        feature("E1720400001121", None),
    ]
    found = read(b"\xef\xbb\xbf" + json.dumps({"type": "FeatureCollection", "features": features}).encode())
    assert [
        (each.shelter.kind, each.shelter.latitude, each.shelter.longitude, each.stated_bodies) for each in found
    ] == [
        ("designated", 37.3, 136.9, (WAJIMA,)),
        ("welfare", None, None, (WAJIMA,)),
    ]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_a_municipalitys_list_is_read_under_a_title_and_with_its_codes_zero_lost(encoding):
    text = "避難所一覧\n全国地方公共団体コード,ID,名称,名称_カナ,所在地_連結表記,緯度,経度,想定収容人数\n"
    text += '12025,1,訓練会館,クンレン,北海道函館市訓練町1,41.7,140.7,"１，２００人"\n012025,2,訓練寺,,,,,300㎡\n'
    first, second = read(text.encode(encoding))
    assert (first.stated_bodies, first.shelter.capacity, first.shelter.address) == (
        ("012025",),
        1200,
        "北海道函館市訓練町1",
    )
    assert (second.stated_bodies, second.shelter.capacity) == (("012025",), None)


@pytest.mark.parametrize(
    ("address", "collector", "home"),
    [
        ("石川県輪島市訓練町4", CHIYODA, WAJIMA),
        ("〒928-0001 輪島市訓練町4", CHIYODA, WAJIMA),
        ("輪島市", CHIYODA, WAJIMA),
        ("訓練町4-2", WAJIMA, WAJIMA),
        ("訓練町4-2", ISHIKAWA, None),
        ("河合町1-2", WAJIMA, WAJIMA),
        ("大野町菰沢35", WAJIMA, WAJIMA),
        ("岐阜県大野町菰沢35", WAJIMA, "214035"),
        ("能登町宇出津1", CHIYODA, "174637"),
        ("府中市訓練町1", CHIYODA, "132063"),
        ("府中市訓練町1", WAJIMA, None),
        ("中央区訓練町1", WAJIMA, None),
        ("中央区訓練町1", "431001", "431001"),
        ("大阪府東大阪市訓練町1", WAJIMA, "272272"),
        ("神奈川県横浜市中区訓練町1", WAJIMA, "141003"),
        ("富山県どこか1", WAJIMA, None),
        ("不明", WAJIMA, None),
    ],
)
def test_an_address_makes_a_resident_only_where_it_is_clear_whose(address, collector, home):
    assert home_of(address, collector) == home
