from itertools import product

from shared.matching.names import name_from_words, name_read_whole

WRITTEN = "鳥越 翔太 佐々木 々子 一 三郎 髙橋 齋之 さくら ゆう ヴァン 林 伟 第 子 不明 様 Shota 太郎(タロ) 安 ー"
READINGS = "トリゴエ しょうた ｻﾄｳ ウミ オオノ ユーコ ン ッ ヴァン ヶ ナシ ベビー さん 鳥越 Shota"


def test_a_name_made_from_its_words_is_the_same_as_when_it_is_read_whole():
    names = [" ".join(words) for words in product(WRITTEN.split(), repeat=2)]
    readings = ["　".join(words) for words in product(READINGS.split(), repeat=2)]
    cases = [*product(names, [None, "トリゴエ ショウタ"]), *product(["鳥越　翔太"], readings)]
    made = {case: name for case in cases if (name := name_from_words(*case))}
    assert len(made) > len(cases) / 4
    assert made == {case: name_read_whole(*case, None) for case in made}
