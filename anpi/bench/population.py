"""Invented people in households, with names about as repetitive as Japan's. A seed always gives the same ones."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate, product
from random import Random
from typing import NamedTuple


def _words(text: str) -> list[tuple[str, str]]:
    return [(word.partition(":")[0], word.partition(":")[2]) for word in text.split()]


def _joined(firsts: str, seconds: str) -> list[tuple[str, str]]:
    names = [(a + b, first + second) for (a, first), (b, second) in product(_words(firsts), _words(seconds)) if a != b]
    Random(0).shuffle(names)
    return names


_COMMONEST = _words(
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
SURNAMES = list(dict(_joined(_FIRSTS, _SECONDS)[::-1] + _COMMONEST[::-1]).items())[::-1]
_STEMS = (
    "和:カズ 正:マサ 幸:ユキ 秀:ヒデ 信:ノブ 義:ヨシ 春:ハル 友:トモ 直:ナオ 明:アキ 克:カツ 久:ヒサ 道:ミチ 光:ミツ "
    "康:ヤス 文:フミ 浩:ヒロ 敏:トシ 貴:タカ 典:ノリ 清:キヨ 邦:クニ 哲:テツ 達:タツ 照:テル 重:シゲ 武:タケ 俊:トシ "
    "雅:マサ 智:トモ 裕:ユウ 真:マ 晴:ハル 夏:ナツ 千:チ 里:サト 彩:アヤ 優:ユウ 陽:ハル 奏:カナ 結:ユイ 琴:コト"
)
_GIVEN = {
    "男": _joined(
        _STEMS, "夫:オ 彦:ヒコ 也:ヤ 人:ト 樹:キ 弘:ヒロ 則:ノリ 孝:タカ 雄:オ 之:ユキ 司:シ 一:カズ 太:タ 介:スケ"
    ),
    "女": _joined(_STEMS, "子:コ 美:ミ 江:エ 代:ヨ 香:カ 奈:ナ 乃:ノ 葉:ハ 恵:エ 菜:ナ 花:カ 穂:ホ 音:ネ 希:キ"),
}
# The commonest surname is then about one in seventy, and the commonest given name one in a hundred and fifty.
_SURNAME_WEIGHTS = list(accumulate(1 / (rank + 12) for rank in range(len(SURNAMES))))
_GIVEN_WEIGHTS = {sex: list(accumulate(1 / (n + 60) for n in range(len(names)))) for sex, names in _GIVEN.items()}
_CITIES = ["輪島市", "珠洲市", "七尾市", "金沢市", "小松市", "加賀市", "羽咋市", "白山市"]
HEADINGS = "氏名,フリガナ,生年月日,性別,住所,負傷の有無,避難所,親族への回答,知人への回答,公表,支援措置"


class Person(NamedTuple):
    """`again` is "same" for another spelling of the row before, and "slip" for a mistake in it."""

    name: str
    kana: str
    birth_date: str
    sex: str
    address: str
    injured: bool
    location: str
    public: bool
    protected: bool
    again: str = ""

    def as_row(self) -> str:
        said = ("あり" if self.injured else "なし", self.location, "可", "可", "可" if self.public else "不可")
        return ",".join([*self[:5], *said, "○" * self.protected])

    def as_entry(self) -> dict[str, object]:
        return dict(zip(self._fields[:5], self, strict=False)) | {
            "status": "injured" if self.injured else "uninjured",
            "location": self.location,
            "consent": {"family": True, "acquaintance": True, "others": self.public},
            "protected": self.protected,
        }


def people(seed: str) -> Iterator[Person]:
    """Of 100 rows, about 3 are someone again in another spelling, and 2 again with a slip. 1 household in 500 hides."""
    random = Random(seed)
    while True:
        surname = random.choices(SURNAMES, cum_weights=_SURNAME_WEIGHTS)[0]
        town = f"石川県{random.choice(_CITIES)}{random.choice(SURNAMES[16:400])[0]}町"
        numbers = random.randrange(1, 10), random.randrange(1, 40), random.randrange(1, 30)
        shelter, protected, taken = f"第{random.randrange(1, 300)}避難所", random.random() < 0.002, set()
        for _ in range(random.choices([1, 2, 3, 4, 5], [38, 28, 17, 12, 5])[0]):
            sex = random.choice("男女")
            given = random.choices(_GIVEN[sex], cum_weights=_GIVEN_WEIGHTS[sex])[0]
            if given[0] in taken:
                continue
            taken.add(given[0])
            born = date(1930, 1, 1) + timedelta(random.randrange(34_000))
            name, kana = f"{surname[0]}　{given[0]}", f"{surname[1]}　{given[1]}"
            rest = random.random() < 0.08, shelter, random.random() < 0.6, protected
            address = town + "{}丁目{}番{}号".format(*numbers)
            yield (person := Person(name, kana, str(born), sex, address, *rest))
            if (lot := random.randrange(100)) < 3:
                yield person._replace(address=town[3:] + "{}-{}-{}".format(*numbers), again="same")
            elif lot < 5 and not protected:
                yield person._replace(birth_date=str(born + timedelta(1)), again="slip")
