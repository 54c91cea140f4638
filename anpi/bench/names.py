"""Surnames and given names composed of characters, each written here as character:reading."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import accumulate, product
from random import Random
from typing import NamedTuple

from anpi.bench import common_names

_COMMONEST = (
    "佐藤:サトウ 鈴木:スズキ 高橋:タカハシ 田中:タナカ 伊藤:イトウ 渡辺:ワタナベ 山本:ヤマモト 中村:ナカムラ "
    "小林:コバヤシ 加藤:カトウ 吉田:ヨシダ 山田:ヤマダ 佐々木:ササキ 山口:ヤマグチ 松本:マツモト 井上:イノウエ"
)
_FIRSTS = (
    "山:ヤマ 中:ナカ 松:マツ 石:イシ 森:モリ 竹:タケ 北:キタ 西:ニシ 大:オオ 小:コ 宮:ミヤ 平:ヒラ 杉:スギ 岩:イワ "
    "古:フル 若:ワカ 青:アオ 赤:アカ 秋:アキ 浅:アサ 荒:アラ 有:アリ 飯:イイ 池:イケ 泉:イズミ 磯:イソ 板:イタ "
    "市:イチ 稲:イナ 今:イマ 植:ウエ 内:ウチ 梅:ウメ 奥:オク 笠:カサ 片:カタ 金:カネ 亀:カメ 川:カワ 菊:キク "
    "草:クサ 熊:クマ 倉:クラ 栗:クリ 黒:クロ 桑:クワ 坂:サカ 桜:サクラ 笹:ササ 塩:シオ 篠:シノ 柴:シバ 島:シマ "
    "白:シラ 末:スエ 関:セキ 滝:タキ 玉:タマ 塚:ツカ 辻:ツジ 土:ツチ 鶴:ツル 寺:テラ 徳:トク 富:トミ 豊:トヨ "
    "永:ナガ 成:ナリ 沼:ヌマ 萩:ハギ 橋:ハシ 花:ハナ 浜:ハマ 早:ハヤ 広:ヒロ 深:フカ 福:フク 藤:フジ 船:フナ "
    "星:ホシ 細:ホソ 堀:ホリ 前:マエ 牧:マキ 増:マス 丸:マル 水:ミズ 村:ムラ 安:ヤス 柳:ヤナギ 横:ヨコ 米:ヨネ"
)
_SECONDS = (
    "田:タ 本:モト 川:カワ 村:ムラ 野:ノ 井:イ 原:ハラ 下:シタ 口:グチ 岡:オカ 谷:タニ 林:バヤシ 木:キ 内:ウチ 上:ガミ "
    "坂:サカ 沢:サワ 崎:サキ 島:シマ 山:ヤマ 橋:ハシ 部:ベ 尾:オ 浦:ウラ 江:エ 垣:ガキ 倉:クラ 瀬:セ 戸:ト 永:ナガ "
    "根:ネ 畑:ハタ 間:マ 宮:ミヤ 森:モリ 屋:ヤ 塚:ツカ 地:チ 崎:ザキ 見:ミ 場:バ 松:マツ 元:モト 越:コシ 城:シロ"
)
_SURNAME_PREFIXES = (
    "上:カミ 下:シモ 東:ヒガシ 南:ミナミ 新:シン 高:タカ 長:ナガ 外:ソト 奥:オク 大:オオ 小:コ 中:ナカ 北:キタ 西:ニシ "
    "宇:ウ 久:ク 佐:サ 伊:イ 阿:ア 加:カ 多:タ 波:ハ 美:ミ 那:ナ"
)
_STEMS = (
    "和:カズ 正:マサ 幸:ユキ 秀:ヒデ 信:ノブ 義:ヨシ 春:ハル 友:トモ 直:ナオ 明:アキ 克:カツ 久:ヒサ 道:ミチ 光:ミツ "
    "康:ヤス 文:フミ 浩:ヒロ 敏:トシ 貴:タカ 典:ノリ 清:キヨ 邦:クニ 哲:テツ 達:タツ 照:テル 重:シゲ 武:タケ 俊:トシ "
    "雅:マサ 智:トモ 裕:ユウ 真:マ 晴:ハル 夏:ナツ 千:チ 里:サト 彩:アヤ 優:ユウ 陽:ハル 奏:カナ 結:ユイ 琴:コト"
)
_MIDDLES = (
    "佐:サ 美:ミ 久:ク 津:ツ 代:ヨ 紀:キ 理:リ 志:シ 登:ト 奈:ナ 加:カ 寿:ズ 喜:キ 恵:エ 緒:オ 麻:マ 由:ユ 利:リ 沙:サ "
    "見:ミ 世:セ 賀:ガ 保:ホ 実:ミ 知:チ 衣:イ 依:ヨ 亜:ア 伊:イ 宇:ウ 江:エ 央:オ 可:カ 季:キ 古:コ 左:サ 史:シ 須:ス "
    "瀬:セ 曽:ソ 多:タ 治:ジ 都:ツ 斗:ト 那:ナ 仁:ニ 祢:ネ 野:ノ 波:ハ 比:ヒ 富:フ 歩:ホ 万:マ 未:ミ 夢:ム 芽:メ 茂:モ "
    "矢:ヤ 有:ユ 与:ヨ 良:ラ 梨:リ 留:ル 礼:レ 路:ロ 羽:ワ 佳:カ 輝:キ 詩:シ 菜:ナ"
)
_ENDINGS = {
    "男": "夫:オ 彦:ヒコ 也:ヤ 人:ト 樹:キ 弘:ヒロ 則:ノリ 孝:タカ 雄:オ 之:ユキ 司:シ 一:カズ 太:タ 介:スケ 郎:ロウ "
    "平:ヘイ 吉:キチ 男:オ 哉:ヤ 輔:スケ 蔵:ゾウ 志:シ",
    "女": "子:コ 美:ミ 江:エ 代:ヨ 香:カ 奈:ナ 乃:ノ 葉:ハ 恵:エ 菜:ナ 花:カ 穂:ホ 音:ネ 希:キ 枝:エ "
    "織:オリ 実:ミ 紗:サ 華:カ 莉:リ 帆:ホ 絵:エ",
}


class Name(NamedTuple):
    written: str
    reading: str


class Names:
    """The name of rank r is drawn in proportion to (r + offset) ** -exponent: a few are common, and most are rare."""

    def __init__(self, commonest_first: list[Name], offset: int, exponent: float) -> None:
        by_writing: dict[str, Name] = {}
        for name in commonest_first:
            by_writing.setdefault(name.written, name)
        self.ranked = list(by_writing.values())
        self._weights = list(accumulate((rank + offset) ** -exponent for rank in range(len(self.ranked))))

    def draw(self, random: Random) -> Name:
        return random.choices(self.ranked, cum_weights=self._weights)[0]


def _parse_names(text: str) -> list[Name]:
    return [Name(*word.split(":")) for word in text.split()]


@cache
def _dictionary() -> dict[str, str]:
    """The commonest reading of each real name."""
    rows = (files("shared") / "data/name_readings.csv").read_text(encoding="utf-8").splitlines()[1:]
    commonest = {}
    for row in rows:
        written, readings = row.split(",")
        commonest[written] = readings.split()[0]
    return commonest


def _combinations(*positions: str) -> Iterator[Name]:
    for parts in product(*map(_parse_names, positions)):
        characters, readings = zip(*parts, strict=True)
        if len(set(characters)) == len(characters):
            yield Name("".join(characters), "".join(readings))


def _compose_names(*positions: str) -> list[Name]:
    """One character from each position. Those that are real names come first, and are read as the real ones are."""
    names = list(_combinations(*positions))
    real = _dictionary()
    Random(0).shuffle(names)
    known = [Name(name.written, real[name.written]) for name in names if name.written in real]
    return known + [name for name in names if name.written not in real]


@cache
def surnames() -> Names:
    """The commonest is about one household in a hundred."""
    short = _compose_names(_FIRSTS, _SECONDS)
    long = _compose_names(_SURNAME_PREFIXES, _FIRSTS, _SECONDS)
    return Names(_parse_names(_COMMONEST) + short + long, offset=20, exponent=1.2)


@cache
def given_names(sex: str) -> Names:
    """The commonest is about one in a hundred and fifty of that sex."""
    short = _compose_names(_STEMS, _ENDINGS[sex])
    long = _compose_names(_STEMS, _MIDDLES, _ENDINGS[sex])
    return Names(short + long, offset=40, exponent=1.2)


def _shuffled_combinations(*positions: str) -> list[Name]:
    names = list(_combinations(*positions))
    Random(0).shuffle(names)
    return names


@cache
def real_names() -> frozenset[str]:
    """The writings that are listed whole, and not composed."""
    text = " ".join([_COMMONEST, common_names.SURNAMES, *common_names.GIVEN_NAMES.values()])
    return frozenset(name.written for name in _parse_names(text))


@cache
def surnames_without_dictionary() -> Names:
    """For measuring what uses the dictionary. Real names cover over half of the people, and the rest are composed."""
    real = _parse_names(_COMMONEST) + _parse_names(common_names.SURNAMES)
    short = _shuffled_combinations(_FIRSTS, _SECONDS)
    long = _shuffled_combinations(_SURNAME_PREFIXES, _FIRSTS, _SECONDS)[:6000]
    return Names(real + short + long, offset=20, exponent=1.2)


@cache
def given_names_without_dictionary(sex: str) -> Names:
    """Real names cover about half of the people, and the rest are composed."""
    real = _parse_names(common_names.GIVEN_NAMES[sex])
    short = _shuffled_combinations(_STEMS, _ENDINGS[sex])
    long = _shuffled_combinations(_STEMS, _MIDDLES, _ENDINGS[sex])[:1000]
    return Names(real + short + long, offset=40, exponent=1.2)
