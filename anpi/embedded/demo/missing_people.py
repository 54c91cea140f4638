"""The drill's missing reports, its first edition, a tip, and a resident register. All are about 珠洲市."""

from anpi.embedded.demo.client import INCIDENT, ISHIKAWA, SUZU, WAJIMA, DemoClient
from shared.records.identity import derived_id

_REPORTS: dict[str, dict[str, object]] = {
    "by reading": {
        "kana": "タカハマ　ユウサク",
        "district": "訓練町",
        "age": "80代",
        "reporter": {"name": "髙濱　恵", "relation": "relative", "contact": "090-0000-0001"},
    },
    "no candidate": {
        "name": "禄剛　トメ",
        "kana": "ロッコウ　トメ",
        "district": "訓練町",
        "address": "石川県珠洲市訓練町8番地",
        "birth_date": "昭和12年1月15日",
        "sex": "女",
        "last_seen": "地震の直前に自宅で",
        "reporter": {"name": "禄剛　進", "relation": "relative", "contact": "090-0000-0002"},
    },
    "like the patient": {
        "name": "見附　源三",
        "kana": "ミツケ　ゲンゾウ",
        "district": "訓練浜",
        "age": 74,
        "sex": "男",
        "description": "白髪、紺の作業着",
        "reporter": {"name": "見附　春江", "relation": "cohabiting_relative", "contact": "090-0000-0003"},
    },
    "first of two": {"name": "蛸島　航平", "kana": "タコジマ　コウヘイ", "district": "訓練浜", "age": 45, "sex": "男"},
    "second of two": {"name": "蛸島　航平", "district": "訓練浜", "age": "40代"},
    "protected": {
        "name": "狼煙　かおる",
        "district": "訓練町",
        "birth_date": "昭和60年7月21日",
        "sex": "女",
        "reporter": {"name": "狼煙　剛", "relation": "relative", "contact": "090-0000-0004"},
    },
}
# 輪島市 does not hold the protected person's entry, so its organiser sees her as withheld.
_TAKEN_IN_WAJIMA = ("second of two", "protected")
_CHECKED = ("no candidate", "like the patient", "first of two")
_TIP = {"name": "蛸島　航平", "message": "今朝、訓練第二避難所の給水所で見かけました。", "contact": "090-0000-0005"}
# Two are accounted for, one possibly is, since his address differs, and three are not. The last has moved away.
_RESIDENTS = """\
世帯番号,住民状態,氏名,フリガナ,生年月日,性別,住所,必要な支援
1,住民,能登　みのり,ノト　ミノリ,1990-05-12,女,石川県珠洲市訓練町1番地,
1,住民,能登　湊,ノト　ミナト,2020-08-03,男,石川県珠洲市訓練町2番地,
2,住民,髙濱　勇作,タカハマ　ユウサク,1943-11-30,男,石川県珠洲市訓練町30番地,
3,住民,禄剛　トメ,ロッコウ　トメ,1937-01-15,女,石川県珠洲市訓練町8番地,車いす
4,住民,若山　千代,ワカヤマ　チヨ,1941-06-02,女,石川県珠洲市訓練浜5番地,在宅酸素
5,住民,宝立　健,ホウリュウ　ケン,1972-09-18,男,石川県珠洲市訓練浜12番地,
6,転出者,正院　さくら,ショウイン　サクラ,2001-04-04,女,石川県珠洲市訓練浜14番地,
"""


async def add_missing_people(demo: DemoClient) -> None:
    """A report's id, and a list's content, keep each from being stored twice."""
    ids = {key: str(derived_id(INCIDENT, "missing", key)) for key in _REPORTS}
    for key, report in _REPORTS.items():
        body = WAJIMA if key in _TAKEN_IN_WAJIMA else SUZU
        await demo.post("/missing", body, {"id": ids[key], "municipality": SUZU, **report}, "counter")
    if not await demo.has_any("/missing/editions", ISHIKAWA):
        for key in _CHECKED:
            await demo.post(f"/missing/{ids[key]}/check", SUZU, {"cleared": True})
        await demo.post("/missing/editions", ISHIKAWA, {})
    if not await demo.has_any("/missing/tips", SUZU):
        await demo.post_as_the_public("/missing/tips", _TIP)
    await demo.upload("/references", SUZU, _RESIDENTS, kind="residents", title="訓練用")
