"""Guesses at a heading from its parts, as 収容医療機関名 from 収容, 医療機関 and 名.

Every part must be known to fit the field. That is what keeps かかりつけ医療機関 and 母の生年月日 unknown.
"""

import re
from functools import cache
from typing import NamedTuple

from shared.japanese.folding import fold
from shared.rosters.headers.vocabulary import THE_PERSON

_LONGEST = 40
_OF_THE_PERSON = (
    THE_PERSON.replace("'?s?", "").replace("|", " ")
    + " あなた 自身 避難住民 避難した方 避難された方 避難している方 避難されている方 "
    "来所者 受付対象者 収容者 搬送者 救護者 受傷者 "
    "罹災者 り災者 滞在者 宿泊客 参加者 個人 方 様 resident guest your my ' s"
)
_GRAMMAR = (
    "お ご 御 の は を に で が へ について 情報 欄 等 など 記入 入力 選択 選んで 教えて 書いて して ください 下さい "
    "お願いします 何 です ですか か ? 必須 任意 of the is are what please enter"
)
_NOW = "現在 現 今 いま 現時点 最新 current present now"
_WHEN = "日時 年月日 日付 日 date time datetime at on"
_CHECKING = "連絡 架電 電話 訪問 巡回 声かけ 声掛け 呼びかけ 捜索"
# As in 1/3状況 and 2回目の状況.
_ROUND = "0 1 2 3 4 5 6 7 8 9 月 日 時 時点 回目 日目"
_INJURY = "傷病 負傷 けが 怪我 ケガ 外傷 受傷 疾病 病気 injury"


class _Parts(NamedTuple):
    field: str
    # A heading must have one of these.
    heads: str
    # It may have any of these too.
    others: str = ""
    # It must also have one of these.
    needs: str = ""


_NAME = "氏名 名前 なまえ 姓名 芳名 フルネーム name"
_READING = "フリガナ カナ 読み よみ 読み方 よみがな 読み仮名 振り仮名 ひらがな カタカナ かな furigana kana"
_FACILITY = "医療機関 病院 施設 避難所 診療所 救護所 場所 先 hospital shelter facility site place"
_STAYING = "避難 収容 搬送 入院 入所 受入 受入れ 受け入れ 滞在 宿泊 所在 evacuation receiving admitting destination"
_HOME = (
    "自宅 住民票 住民登録 登録 上 被災 発災 災害 震災 避難前 避難元 時 前 当時 普段 ふだん home residential permanent"
)
# The first that fits is taken.
_FIELDS = [
    _Parts("kana", _READING, f"{_NAME} 全角 半角 表記"),
    _Parts("latin_name", "ローマ字 英字 アルファベット 英語 romaji", f"{_NAME} 表記 半角"),
    _Parts("name", _NAME, "漢字 表記 正式 戸籍 上 全角 full legal"),
    _Parts("birth_date", "生年月日 誕生日 出生年月日 出生日 生まれた日 birth birthday", "西暦 和暦 年月日 8桁 date"),
    _Parts("age", "年齢 年令 年代 何歳 おいくつ age", f"{_NOW} 満 推定 被災 発災 受付 入所 避難 時 時点 歳 estimated"),
    _Parts("sex", "性別 男女 sex gender", "区分 別 コード 戸籍 上"),
    _Parts("postal_code", "郵便番号 〒 postcode zipcode postalcode", f"{_NOW} {_HOME} 住所"),
    _Parts("location_address", "住所 所在地 address", f"{_NOW} {_FACILITY} {_STAYING}", needs=_STAYING + " 避難所"),
    _Parts("address", "住所 居住地 住まい 住居 住所地 address", f"{_NOW} {_HOME} 所在地 番地 まで 全体 full"),
    _Parts("address", "所在地", _HOME, needs="自宅"),
    _Parts("nationality", "国籍 nationality citizenship", "名 地域 国 country"),
    _Parts(
        "contact",
        "電話 携帯 連絡先 メール tel phone telephone mobile cell email",
        f"{_NOW} 番号 アドレス 自宅 固定 日中 連絡 連絡の取れる 連絡がとれる 連絡が取れる "
        "可能 な つながる no number address contact",
    ),
    _Parts("severity", "程度 重症度 重傷度 severity", f"{_INJURY} 初診 来院 搬送 時 区分 分類 判定 level"),
    _Parts(
        "triage",
        "トリアージ triage",
        "一次 二次 1次 2次 区分 判定 結果 色 カラー タグ タッグ 分類 category color colour tag",
    ),
    _Parts("status", "有無 ありますか していますか", _INJURY + " や", needs=_INJURY),
    _Parts("status", "injured hurt", "you were"),
    _Parts("injury", "傷病名 診断名 病名 疾患名 diagnosis", "主 主な 初診 入院 確定 時"),
    _Parts("injury", "部位 内容 箇所 詳細 状況 状態 様子", _INJURY + " や 及び", needs=_INJURY),
    _Parts("condition", "症状 病状 主訴 symptoms", f"{_NOW} 主な 自覚"),
    _Parts("health", "健康 体調 容体 容態 身体 心身 health", f"{_NOW} 状態 状況 面 いかが どう status"),
    _Parts(
        "evacuation", "状況 状態 区分 形態 status", f"{_NOW} 避難 所在 確認 evacuation", needs="避難 所在 evacuation"
    ),
    _Parts("evacuation", "結果 状況", f"{_CHECKING} 確認", needs=_CHECKING),
    _Parts(
        "seen", "避難しましたか 避難していますか 避難済み 避難済 到着済 来所済 到着確認", f"{_NOW} 避難所 確認 チェック"
    ),
    _Parts("state", "状況 状態 現況 転帰 ステータス status outcome", f"{_NOW} {_ROUND} 最終 確認 人的 被害 区分 どう"),
    _Parts("remains", "安置", "遺体 場所 所 先 施設 名 名称"),
    _Parts("death_time", "死亡", f"{_WHEN} 確認 推定 時刻 した", needs=f"{_WHEN} 時刻"),
    _Parts("departed_on", "退所 退去 退院 退出 discharge departure", f"{_WHEN} 避難所 した", needs=_WHEN),
    _Parts(
        "written_at",
        "記入 回答 送信 登録 受付 更新 確認 報告 申請 submitted submission updated",
        f"{_WHEN} 最終 安否 完了 last",
        needs=_WHEN,
    ),
    _Parts(
        "location",
        f"{_FACILITY} 居所 居場所 現在地 どこ location where",
        f"{_NOW} {_STAYING} 福祉 二次 2次 中 いる います されている した された 名 名称 名前 name you",
        needs=f"{_NOW} {_STAYING} 医療機関 病院 避難所 居所 居場所 現在地 hospital shelter",
    ),
    _Parts("description", "特徴 服装 着衣 人相", "身体 的 外見 上 その他 所持品 や"),
    _Parts("remarks", "備考 特記 連絡事項 伝言 自由記述 自由記載", "事項 その他"),
]


class _Matcher:
    def __init__(self, parts: _Parts) -> None:
        self.field = parts.field
        self._heads, self._needs = set(fold(parts.heads).split()), set(fold(parts.needs).split())
        known = self._heads | self._needs | set(fold(f"{parts.others} {_OF_THE_PERSON} {_GRAMMAR}").split())
        self._word = re.compile("|".join(map(re.escape, sorted(known, key=len, reverse=True))))

    def fits(self, heading: str) -> bool:
        words = self._word.findall(heading)
        if "".join(words) != heading or self._heads.isdisjoint(words):
            return False
        return not self._needs or not self._needs.isdisjoint(words)


@cache
def _matchers() -> list[_Matcher]:
    return [_Matcher(parts) for parts in _FIELDS]


def guess_field(heading: str) -> str | None:
    """`heading` is folded, and has no spaces or punctuation."""
    if len(heading) > _LONGEST:
        return None
    return next((matcher.field for matcher in _matchers() if matcher.fits(heading)), None)
