"""The drill, and the people who have been entered and published in it."""

from datetime import timedelta

from anpi.embedded.demo.client import INCIDENT, ISHIKAWA, SUZU, DemoClient
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.records.identity import derived_id

_TO_ALL = {"family": True, "acquaintance": True, "others": True}
_TO_FAMILY = {"family": True, "acquaintance": False, "others": False}
_SHELTER = {"status": "uninjured", "location": "訓練第一避難所", "location_kind": "shelter"}
_HOSPITAL = {
    "status": "injured",
    "condition": "重症：左大腿部骨折",
    "location": "訓練総合病院",
    "location_kind": "hospital",
}
_PEOPLE: list[tuple[str, str, str, str, dict[str, object]]] = [
    ("能登　みのり", "ノト　ミノリ", "平成2年5月12日", "女", {**_SHELTER, "consent": _TO_ALL}),
    ("能登　湊", "ノト　ミナト", "令和2年8月3日", "男", {**_SHELTER, "consent": _TO_FAMILY}),
    ("髙濱　勇作", "タカハマ　ユウサク", "昭和18年11月30日", "男", {**_HOSPITAL}),
    ("Maria Luz Reyes", "マリア　ルス　レイエス", "1994-02-17", "女", {**_SHELTER, "nationality": "フィリピン"}),
    ("汐見　静江", "シオミ　シズエ", "昭和9年3月9日", "女", {"status": "deceased", "location": "訓練遺体安置所"}),
    ("狼煙　かおる", "ノロシ　カオル", "昭和60年7月21日", "女", {**_SHELTER, "protected": True}),
]
_UNCONSCIOUS_PATIENT = {
    "sex": "男",
    "description": "70代くらい。白髪、紺の作業着、左手に腕時計。珠洲市訓練浜で救助",
    "status": "injured",
    "condition": "重症：意識不明",
    "location": "訓練県立病院",
    "location_kind": "hospital",
}


def _stamp(key: str) -> dict[str, object]:
    return {"id": str(derived_id(INCIDENT, key)), "written_at": (now() - timedelta(hours=1)).isoformat("T", "minutes")}


async def open_drill(demo: DemoClient) -> bool:
    """False if it had been run before."""
    await demo.open_incident(FDMA, {"name": "能登訓練（架空）", "law": "civil_protection", "drill": True})
    if await demo.has_any("/publications", FDMA, "admin"):
        return False
    entries = [
        _stamp(name)
        | {"name": name, "kana": kana, "birth_date": born, "sex": sex, "address": f"石川県珠洲市訓練町{n}番地"}
        | rest
        for n, (name, kana, born, sex, rest) in enumerate(_PEOPLE, 1)
    ]
    await demo.post("/entries", SUZU, entries, "input")
    await demo.post("/entries", ISHIKAWA, _stamp("patient") | _UNCONSCIOUS_PATIENT, "input")
    await demo.post("/reports", SUZU, {})
    await demo.post("/reports", ISHIKAWA, {})
    await demo.post("/publications", FDMA, {})
    return True
