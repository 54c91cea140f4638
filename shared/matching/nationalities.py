"""The names that one country goes by, for the commonest nationalities in Japan. Any other is not known."""

import re

from shared.japanese.folding import fold

# 台湾, 香港 and 朝鮮 are left out, since the same person may be written down under a neighbouring name.
_COUNTRIES = (
    "日本 にほん にっぽん Japan Japanese",
    "中国 中華人民共和国 China Chinese",
    "韓国 大韓民国 SouthKorea",
    "ベトナム ヴェトナム 越南 Vietnam Vietnamese",
    "フィリピン Philippines Filipino",
    "ブラジル Brazil Brasil Brazilian",
    "ネパール Nepal Nepali",
    "インドネシア Indonesia Indonesian",
    "ミャンマー ビルマ Myanmar Burma",
    "米国 アメリカ アメリカ合衆国 US USA UnitedStates America American",
    "タイ タイ王国 Thailand Thai",
    "ペルー Peru Peruvian",
    "インド India Indian",
    "スリランカ SriLanka",
    "カンボジア Cambodia",
    "パキスタン Pakistan",
    "バングラデシュ Bangladesh",
    "モンゴル Mongolia",
    "英国 イギリス UK UnitedKingdom British",
    "フランス France French",
    "ドイツ Germany German",
    "カナダ Canada Canadian",
    "オーストラリア 豪州 Australia Australian",
    "ロシア Russia Russian",
)
_NOTATION = re.compile(r"[ .]|[籍人]$")
_BY_NAME = {fold(name): names.split()[0] for names in _COUNTRIES for name in names.split()}


def country_of(nationality: str) -> str | None:
    name = _NOTATION.sub("", fold(nationality))
    return _BY_NAME.get(name) or _BY_NAME.get(name.removesuffix("国"))
