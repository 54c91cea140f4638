"""The drill's shelters, with households, head counts, a cut-off hamlet, and a busload that has gone to Tokyo."""

from datetime import timedelta

from anpi.embedded.demo.client import CHIYODA, INCIDENT, ISHIKAWA, SUZU, WAJIMA, DemoClient, account
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.records.identity import derived_id

_PUBLISHED_LIST = """全国地方公共団体コード,名称,所在地_連結表記,緯度,経度,想定収容人数
172049,輪島市立訓練東中学校（体育館）,石川県輪島市訓練東町1番地,37.39,136.91,300
172049,訓練西公民館,石川県輪島市訓練西町2番地,37.38,136.88,60
"""
_SCHOOL, _HALL, _HAMLET, _HOTEL = "訓練小学校", "訓練集会所", "訓練谷", "訓練ホテル"
_SHELTERS: list[tuple[str, dict[str, object]]] = [
    (WAJIMA, {"name": _SCHOOL, "kind": "designated", "capacity": 120, "address": "石川県輪島市訓練本町1番地"}),
    (WAJIMA, {"name": _HALL, "kind": "voluntary", "capacity": 20}),
    (WAJIMA, {"name": "訓練女性センター", "kind": "welfare", "capacity": 10, "confidential": True}),
    (WAJIMA, {"name": _HAMLET, "kind": "hamlet"}),
    (SUZU, {"name": "訓練第一避難所", "kind": "designated", "capacity": 200}),
    (CHIYODA, {"name": _HOTEL, "kind": "secondary", "capacity": 80, "address": "東京都千代田区訓練町1-1"}),
]
_POSITIONS = {
    _SCHOOL: (37.385, 136.9),
    _HALL: (37.29, 136.77),
    _HAMLET: (37.425, 137.05),
    "訓練第一避難所": (37.445, 137.25),
}
_COUNTS: dict[str, dict[str, object]] = {
    _SCHOOL: {"people": 86, "outside": 14, "lifelines": {"water": "out"}, "needs": ["water", "toilets"]},
    _HALL: {"people": 27, "lifelines": {"electricity": "out"}, "needs": ["blankets", "灯油 40L"]},
    _HAMLET: {"people": 18, "lifelines": {"road": "out", "phone": "out"}, "needs": ["medicine"]},
}
# A household's number, and each member's name, reading, birth date, sex and what else is known.
_PEOPLE: list[tuple[int, str, str, str, str, dict[str, object]]] = [
    (1, "朝市　源三", "アサイチ　ゲンゾウ", "昭和16年4月2日", "男", {"care": ["dialysis", "wheelchair"]}),
    (1, "朝市　ふみ", "アサイチ　フミ", "昭和20年9月18日", "女", {"care": ["medication"]}),
    (2, "千枚田　航", "センマイダ　ワタル", "平成3年1月25日", "男", {"location": "訓練小"}),
    (2, "千枚田　結衣", "センマイダ　ユイ", "平成5年6月7日", "女", {"care": ["pregnant"], "location": "訓練　小学校"}),
    (
        3,
        "Tran Van Binh",
        "チャン　ヴァン　ビン",
        "1999-10-03",
        "男",
        {"nationality": "Vietnam", "care": ["interpreter"]},
    ),
    (3, "Le Thi Hoa", "レ　ティ　ホア", "2001-03-14", "女", {"nationality": "ベトナム"}),
    (4, "曽々木　徹", "ソソギ　トオル", "昭和45年12月1日", "男", {"stay": "car"}),
    (5, "鴨ヶ浦　節", "カモガウラ　セツ", "昭和12年8月8日", "女", {"location": "くんれん小の体育館"}),
    (6, "袖ヶ浜　治", "ソデガハマ　オサム", "昭和24年2月11日", "男", {"care": ["oxygen"]}),
    (6, "袖ヶ浜　和子", "ソデガハマ　カズコ", "昭和26年5月30日", "女", {}),
]
_HOUSEHOLD_ON_THE_BUS = 6


def _id(*parts: str) -> str:
    return str(derived_id(INCIDENT, "shelters", *parts))


def _entries() -> list[dict[str, object]]:
    at_the_school = {"location": _SCHOOL, "location_kind": "shelter", "stay": "shelter", "status": "uninjured"}
    written_at = (now() - timedelta(hours=3)).isoformat("T", "minutes")
    entries = []
    for household, name, kana, born, sex, rest in _PEOPLE:
        who = {"id": _id(name), "name": name, "kana": kana, "birth_date": born, "sex": sex}
        home = {"address": f"石川県輪島市訓練本町{household}0番地", "household": f"訓練-{household}"}
        entries.append({**who, **home, **at_the_school, "written_at": written_at, **rest})
    return entries


async def add_shelters(demo: DemoClient) -> None:
    if await demo.has_any("/transfers", WAJIMA):
        return
    await demo.upload("/shelters/imports", WAJIMA, _PUBLISHED_LIST)
    for body, shelter in _SHELTERS:
        name = str(shelter["name"])
        position = dict(zip(("latitude", "longitude"), _POSITIONS.get(name, ()), strict=False))
        await demo.post("/shelters", body, shelter | position | {"id": _id(name)})
    await demo.put(f"/shelters/{_id(_SCHOOL)}/staff", WAJIMA, {"users": [account(WAJIMA, "input").user]})
    for name, count in _COUNTS.items():
        await demo.post(f"/shelters/{_id(name)}/counts", WAJIMA, count | {"id": _id(name, "count")})
    await demo.post("/entries", WAJIMA, _entries(), "input")
    passengers = [_id(name) for household, name, *_ in _PEOPLE if household == _HOUSEHOLD_ON_THE_BUS]
    await demo.post("/transfers", WAJIMA, {"entries": passengers, "location": _HOTEL, "to": CHIYODA})
    await demo.post("/reports", WAJIMA, {})
    await demo.post("/reports", ISHIKAWA, {})
    await demo.post("/publications", FDMA, {})
