"""The words that say how someone is. A word that is not listed here means nothing, and the clerk is asked."""

import re
from typing import Literal, NamedTuple

from shared.japanese.folding import KANJI, fold
from shared.memo import memoized
from shared.records.words import SEVERITY
from shared.rosters.words.marks import NO, word_of, words

# `alive` was seen alive, hurt or not. `missing` is anyone who has not been seen.
Meaning = Literal["alive", "uninjured", "injured", "deceased", "missing"]

_LONGEST = 300


def folded_pattern(text: str) -> re.Pattern[str]:
    """For matching folded text."""
    return re.compile(fold(text))


# Every name and address is tried against this, and an empty choice is passed over more quickly than a `?`.
_WHEN = r"(?:本人(?:は|が| )?|)(?:[\d/.:月日時分頃 ]+(?:に|から|より|以降)?|)"
_DEAD = folded_pattern(
    _WHEN + "(?:(?:搬送後|来院時|入院後|院内)?死亡(?:者|確認済?み?|退院)?|(?:外来|災害関連|関連)死|死者|死去|逝去|永眠"
    r"|遺体で発見|deceased|dead|died)(?![^\s(:;、,。/])(?!.?(?:なし|無))"
)
_PERHAPS_DEAD = folded_pattern(
    _WHEN
    + "(?:お?亡くな[りっら]|死亡(?:し|と|の(?:可能性|疑|模様|情報)|か|[?]|推定|疑)|死ん[だで]|他界|息を引き取|ご逝去"
    "|believed.dead|presumed dead|passed away)"
)
NOT_FOUND = (
    "(?:行方|安否|所在|消息|生死|居場所)[がは]?(?:不明|未確認|確認中|(?:わ|分|判)か?ら|知れ|つかめ|確認でき[なずま])"
    "|音信不通|捜索中|未避難|避難して(?:い?ない|いません)|見つか(?:らない|らず|りません|っていない)|生き埋め"
    "|連絡[がは]?(?:(?:取|と)れ(?:[なずま]|てい?[なま])|(?:つ|付)(?:か|きません|いていな)|不通|不能|途絶)"
)
_MISSING = folded_pattern(
    f"{_WHEN}(?:{NOT_FOUND}|missing$|unaccounted|believed.?missing|information.?sought|not.?found$|unreachable)"
)
# As in 行方不明の夫を探している.
_OF_A_RELATIVE = folded_pattern(
    "^[^、。,]*?(?:ない|った|不明の)(?:[夫妻父母兄弟姉妹娘孫猫犬]|祖[父母]|息子|家族|親族|ペット)"
)
# Anywhere in a cell, these put in doubt whatever else it says.
_GRAVE = folded_pattern(
    "死|亡|遺体|逝|永眠|他界|安置|心肺?停止|息を引|行方|消息|音信|(?:安否|所在|居場所).{0,2}(?:不明|未|わか|分か)"
    "|(?:連絡|応答|返事|返信|電話|確認).{0,6}(?:ない|ません|ず|なし|無|不可|不能|不通|待ち|途絶)|未(?:避難|着|到着|発見|救助|救出)"
    "|捜索|捜し|探して|見つから|見当たら|戻らな|帰ってこ|流され|生き埋め|閉じ込め|取り残|救助(?:待|要請|中)|要救助"
    "|(?<![a-z])(?:cpa|doa|dead|died|death|killed|passed away|missing|unaccounted|unreachable|trapped|not found"
    "|no (?:contact|answer|response|reply))(?![a-z])"
)
_A_HISTORY = "心肺?停止の?(?:既往|歴)"
_NOT_GRAVE = folded_pattern(
    f"壊死|死亡.?(?:なし|無し?)|{_A_HISTORY}"
    "|(?:[夫妻父母兄弟姉妹娘]|家族|息子|親|ペット|薬|眼鏡|入れ歯|補聴器|杖)(?:が|を|の)[^、。,]*"
)
_HEARSAY = folded_pattern(
    r"[?]|らしい|かも|模様|とのこと|との(?:情報|噂|話)|伝聞|たぶん|多分|おそらく|恐らく|はず|と思|可能性|未確認|確認中|調査中"
    r"|ではない|でない|unconfirmed|probably|maybe|presumed|[ (、:](?:推定|疑い?|不明)\)?$"
)
# As in 昨日まで無事, which says nothing of today.
_NO_LONGER = folded_pattern("まで(?:は|無事|元気|[ )、]|$)|(?:地震|震災|発災|被災|災害|津波)の?前|(?:昨|去)年|以前")
_UNDER_DEBRIS = folded_pattern(
    "下敷|がれき|瓦礫|埋ま|埋没|(?:土砂|雪|家屋|建物|家)の下|土砂の中|倒壊(?:した)?(?:家屋|建物|自宅|家)(?:の中)?に"
)

_SAFE = words(
    "無事 ぶじ 無事です 本人無事 本人は無事 私は無事です 全員無事 無事確認 無事確認済 無事確認済み "
    "非該当 負傷なし uninjured unhurt unharmed"
)
_UNHURT = words("けがなし 怪我なし けが無し 怪我無し 負傷無し 外傷なし 無傷 異常なし 良好 健康 ok")
_HURT = words("負傷 疾病 負傷あり 負傷有 けが 怪我 けがあり 怪我あり けが有 負傷者 injured wounded hurt")
_PLACE = (
    "避難所|避難先|体育館|公民館|集会所|センター|学校|病院|施設|自宅|在宅|実家|(?:親戚|親族|親類|知人|友人|家族|息子|娘)の?[宅家]"
    "|車中|車内|屋内|屋外|教室|テント|ホテル|旅館|仮設住宅|職場|勤務先|[市町村県]外"
)
_DOING = (
    "避難|避難生活|入院|入所|入居|転院|転所|転棟|通院|受診|滞在|宿泊|療養|治療|加療|手当て?|処置|手術|経過観察|退院|退所|退去"
    "|帰宅|外出|来所|到着|在所|受付|車中泊|テント泊|生存|生存確認|安全確認|本人確認|保護"
    "|在室|外泊|就寝|面会|入場|退場|退避|チェックイン|チェックアウト"
)
_HOW = (
    f"(?:{_PLACE}|車中泊|家族と(?:一緒に)?|自主|広域|縁故|分散|垂直|一時|緊急"
    r"|軽快|治癒|入院|無事|全員|[\d.一二]{1,3}次|icu)"
)
_WHERE = "[^はがも]{1,20}(?:に|へ|で|にて)"
_NAMED_SHELTER = f"(?!.*(?:予定|希望|未|不))[{KANJI}]{{1,8}}(?:[小中]学校|体育館|公民館|集会所)"
_DONE = "(?:中|後|継続|済み?|完了|者|した|しました|して(?:い?る|います))?"
_AILMENT = (
    "骨折|打撲|捻挫|ねんざ|脱臼|[裂挫切擦刺熱凍外]傷|[切擦]り傷|すり傷|擦過傷|[挫切裂]創|火傷|やけど|[発微高]熱|咳|下痢|嘔吐"
    "|[頭腰腹胸歯膝]痛|痛み|めまい|不眠|風邪|かぜ|脱水|低体温症?|熱中症|肺炎|インフルエンザ|高血圧症?|糖尿病|喘息|ぜんそく"
    "|認知症|持病|透析|疲労|衰弱|体調不良|けが|怪我|負傷"
)
_ALIVE = folded_pattern(
    f"{_WHEN}(?:(?:{_WHERE}|{_HOW}*)(?:{_DOING}){_DONE}"
    rf"|(?:福祉|指定|自主|一時|[\d.一二]{{1,3}}次)?(?:{_PLACE})(?:内|外|待機中?|[にへ]移動(?:済み?)?)?"
    f"|{_NAMED_SHELTER}|{_WHERE}(?:いる|います|無事)"
    f"|(?:{_AILMENT})(?:で|のため)(?:服薬|治療|通院|療養)中|ペット同[伴行]"
    "|(?:救助|救出)済み?|(?:救急|(?:[^はがも]{0,20}(?:病院|医療機関)[にへ]?))搬送(?:済み?)?"
    "|(?:電話|対面|目視|面会)(?:で|にて)?確認済み?|(?:対面|目視)確認|icu|人工呼吸器|酸素(?:使用|吸入|投与)中?|帰宅可|他院紹介"
    "|(?:安否)?確認済み?|済み?|連絡(?:済み?|あり|有り?|[がは]?(?:取|と)れた)|本人(?:から|と|より)連絡(?:あり|済み?)"
    f"|(?:[左右両]?[頭顔首肩腕肘手指胸腰背足脚膝腿部大下上前骨盤肋のにを]{{0,6}}|軽い|軽度の?|人工)(?:{_AILMENT})(?:あり|有り?|中)?"
    r"|要(?:介護|支援|配慮|介助|観察|治療)\d?|車(?:椅子|いす)|妊娠中?|妊婦|歩行(?:可能?|困難)|寝たきり|自立|服薬中"
    "|意識(?:あり|清明|不明)|危篤|安定|軽快|治癒|回復|快方|外来|元気|大丈夫|安全|普通|良|良い|健在|存命|生きて(?:いる|います)"
    "|(?:体調|健康状態|健康)は?(?:良好|良い|普通)|(?:特に)?(?:問題|異常|異状|変わり|被害|けが|怪我|死亡|命に別[状条])は?(?:なし|無し?|ない|ありません)"
    "|(?:i(?:am|'m))?(?:safe|alive|well|fine|ok|okay|good)(?:and(?:well|sound))?|found(?:alive|safe)?|evacuated|sheltered"
    "|(?:in|at)(?:shelter|home|hospital)|hospitali[sz]ed|admitted|discharged|stable|rescued|present|checked-?in"
    "|accountedfor|believed_?alive|is_?note_?author)(?:です)?"
)
_NUMBERED = re.compile(r"^(?:[①-⑳]|[(（]?\d[)）.．:：])\s*(?=\D)")
_BETWEEN_PARTS = re.compile(r"[ ()、,。・:;→]+|(?<!\d)/")
_DAMAGE_TO_A_HOUSE = folded_pattern(
    "[全半損倒]壊|[全半]焼|浸水|床[上下]|流[失出]|断水|停電|破損|屋根|瓦|[壁塀窓]|家屋|住[家宅]|家財|軽微"
)


class StatusMeaning(NamedTuple):
    meaning: Meaning | None
    severity: str = ""
    # Whether the cell says more than the meaning does.
    has_details: bool = False


def says_dead(cell: str) -> bool:
    return _DEAD.match(fold(cell)) is not None


def may_say_dead(cell: str) -> bool:
    folded = fold(cell)
    return bool(_DEAD.match(folded) or (_PERHAPS_DEAD.match(folded) and not _OF_A_RELATIVE.match(folded)))


def says_missing(cell: str) -> bool:
    word = word_of(cell)
    return bool(_MISSING.match(word) and not _OF_A_RELATIVE.match(word))


def says_unhurt(cell: str) -> bool:
    return word_of(cell) in _UNHURT


def is_grave(cell: str) -> bool:
    """Whether any part of it speaks of this person's death, or of their not having been seen."""
    return _GRAVE.search(_NOT_GRAVE.sub("", fold(cell))) is not None


def is_grave_of_anyone(cell: str) -> bool:
    """Like `is_grave`, but a relative counts too, as in 夫が行方不明."""
    return _GRAVE.search(re.sub(fold(_A_HISTORY), "", fold(cell))) is not None


def is_about_a_house(cell: str) -> bool:
    return _DAMAGE_TO_A_HOUSE.search(fold(cell)) is not None and not _UNDER_DEBRIS.search(fold(cell))


def _is_no_sighting(folded: str) -> bool:
    return any(pattern.search(folded) for pattern in (_HEARSAY, _NO_LONGER, _UNDER_DEBRIS))


def _outright(part: str) -> StatusMeaning | None:
    if part in _SAFE:
        return StatusMeaning("uninjured")
    if part in _HURT:
        return StatusMeaning("injured")
    if SEVERITY.knows(part) and SEVERITY.read(part) != "other":
        return StatusMeaning("injured", severity=part)
    return None


@memoized
def what_is_said(cell: str) -> StatusMeaning:
    """Free text may follow 無事, 負傷 or 死亡. Otherwise every part of the cell must be known."""
    text = _NUMBERED.sub("", cell)
    folded = fold(text)
    if says_missing(text):
        return StatusMeaning("missing")
    if says_dead(text):
        # A form may let several answers be ticked.
        also = {*_BETWEEN_PARTS.split(folded)} & (_SAFE | words("生存 行方不明 安否不明 safe alive missing"))
        return StatusMeaning(None if also or _HEARSAY.search(folded) else "deceased")
    if is_grave(text):
        return StatusMeaning(None)
    if whole := _outright(word_of(text)):
        return whole
    parts = [part for part in _BETWEEN_PARTS.split(folded) if part]
    if not parts:
        return StatusMeaning(None)
    if (first := _outright(parts[0])) and parts[1:] and not (len(parts) == 2 and parts[1] in NO):
        doubted = first.meaning == "uninjured" and (_is_no_sighting(folded) or any(map(_outright, parts[1:])))
        return StatusMeaning(None) if doubted else first._replace(has_details=True)
    if len(folded) > _LONGEST or _is_no_sighting(folded):
        return StatusMeaning(None)
    known = [part in _UNHURT or _outright(part) or _ALIVE.fullmatch(part) for part in parts]
    if all(known) or _ALIVE.fullmatch("".join(parts)) or "".join(parts) in _SAFE | _UNHURT:
        return StatusMeaning("alive", has_details="_" not in folded)
    return StatusMeaning(None)
