"""Invented people, with the repeated names, slips and restrictions of a real roster."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import product
from random import Random

from shared.japanese.dates import JAPAN

Entry = dict[str, object]


def _joined(firsts: str, seconds: str) -> list[tuple[str, str]]:
    first_halves = [(word[0], word[1:]) for word in firsts.split()]
    second_halves = [(word[0], word[1:]) for word in seconds.split()]
    return [(a + b, first + second) for (a, first), (b, second) in product(first_halves, second_halves)]


_SURNAMES = _joined(
    "山ヤマ 中ナカ 松マツ 石イシ 森モリ 竹タケ 北キタ 西ニシ 大オオ 小コ 宮ミヤ 平ヒラ 杉スギ 岩イワ 古フル 若ワカ",
    "田タ 本モト 川カワ 村ムラ 野ノ 井イ 原ハラ 下シタ 口グチ 岡オカ 谷タニ 林バヤシ 木キ 内ウチ 上ガミ 坂サカ",
)
# The commonest surname is about one in forty. Japan's is about one in seventy.
_WEIGHTS = [1 / (rank + 12) for rank in range(len(_SURNAMES))]
_STEMS = (
    "和カズ 正マサ 幸ユキ 秀ヒデ 信ノブ 義ヨシ 春ハル 友トモ 直ナオ 明アキ 克カツ 久ヒサ 道ミチ 光ミツ 康ヤス 文フミ"
)
_GIVEN = {
    "male": _joined(_STEMS, "夫オ 彦ヒコ 也ヤ 人ト 樹キ 弘ヒロ 則ノリ 孝タカ"),
    "female": _joined(_STEMS, "子コ 美ミ 江エ 代ヨ 香カ 奈ナ 乃ノ 葉ハ"),
}
_FIRST_FORM = datetime(2025, 9, 1, tzinfo=JAPAN)
COMMON_NAME, RARE_NAME, RARE_PLACE = "山田", "狼煙", "訓練灯台"


def _person(random: Random, city: str) -> Entry:
    sex = random.choice(list(_GIVEN))
    surname = random.choices(_SURNAMES, _WEIGHTS)[0]
    given = random.choice(_GIVEN[sex])
    status = random.choices(["uninjured", "injured", "deceased", None], [85, 8, 1, 6])[0]
    return {
        "written_at": _FIRST_FORM + timedelta(minutes=random.randrange(10_000)),
        "name": f"{surname[0]}　{given[0]}",
        "kana": f"{surname[1]}　{given[1]}",
        "birth_date": date(1930, 1, 1) + timedelta(random.randrange(34_000)),
        "sex": sex,
        "address": f"石川県{city}{random.choice(_SURNAMES)[0]}町{random.randrange(1, 300)}番地",
        "status": status,
        "location": "訓練総合病院" if status == "injured" else f"第{random.randrange(1, 41)}避難所",
        "consent": {"family": True, "acquaintance": random.random() < 0.9, "others": random.random() < 0.6},
    }


def invented(city: str) -> Iterator[Entry]:
    """Of 100 people, 3 come again with a slip or another address, 1 also as dead, and 1 is protected."""
    random = Random(city)
    yield _person(random, city) | {"name": f"{RARE_NAME}　かおる", "kana": "ノロシ　カオル", "location": RARE_PLACE}
    while True:
        person = _person(random, city)
        lot = random.randrange(100)
        yield person | {"protected": lot == 0}
        if lot == 1:
            yield person | {"written_at": _FIRST_FORM - timedelta(hours=1), "status": "deceased"}
        elif lot == 2:
            yield person | {"address": _person(random, city)["address"]}
        elif lot in (3, 4):
            yield person | {"name": f"{str(person['name'])[:-1]}司", "kana": None}
