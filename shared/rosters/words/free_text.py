"""What a remark, or the cell for a place, says against the row's own person having been seen alive.

Evacuees write of their missing relatives and lost belongings too, so each clause is read with its subject.
"""

import re
from typing import Literal

from shared.japanese.folding import fold, says_nothing
from shared.memo import memoized
from shared.rosters.words.marks import NO, word_of
from shared.rosters.words.status_words import NOT_FOUND, folded_pattern

# From the gravest down. `unreached` is as often said of an evacuee who is out for the day.
Doubt = Literal["dead", "lifeless", "missing", "trapped", "unreached"]

# How many characters before and after a word are read with it.
_REACH = 40
_DOUBTS: dict[Doubt, re.Pattern[str]] = {
    "dead": folded_pattern(
        "死亡(?!.?(?:届|診断|保険|手続|[一退]時金|弔慰|見舞|事故))|死去|逝去|永眠|他界|亡くな[りっら]|死ん[だで]|息を引き取"
        "|(?:[溺圧焼即凍水病急震]|窒息|関連|外来|孤独|事故)死|死者|故人$|[遺死]体(?:$|[では]|として|[はがを]?(?:発見|収容|搬送)|.{0,30}安置)"
        "|死亡届[はを]?(?:提出|受理)?済|安置(?:中|済|され)|(?:検[視死案]|火葬|埋葬)済"
    ),
    "lifeless": folded_pattern(
        "心肺?停止|呼吸停止|(?<![a-z])(?:cpa|cpaoa|doa)(?![a-z])|(?<![無過整静動])(?:呼吸|脈拍?)[がはも]?(?:なし|無し|ない|なく)|息をして(?:い?な|いま)"
        "|蘇生(?:処置)?中|黒タッ?グ|トリアージ黒"
    ),
    "missing": folded_pattern(
        f"{NOT_FOUND}|未発見|発見(?:され(?:ず|ていな|ていま)|でき[なずま]|に至ら)|捜索願|消息を絶|本人(?:は|を)?未確認"
        "|消息(?:なし|無し)|(?:安否|生存|所在)の?(?:確認)?[がは]?(?:[取と]れ|でき)(?:[なずま]|てい?[なま])"
        "|要救助|未救[助出]|救[助出](?:待|を待|要請中|活動中|され(?:ず|ていな))"
    ),
    "trapped": folded_pattern(
        "流され|下敷|閉じ込め|取り残され|(?:土砂|雪崩|津波|がれき|瓦礫)に(?:埋|巻き込|[の飲呑]まれ)"
        "|(?:土砂|がれき|瓦礫|倒壊家屋)の[下中]"
    ),
    "unreached": folded_pattern(
        "^(?:電話|訪問|呼びかけ)?(?:するも|したが|時|に)?(?:応答[がは]?(?:なし|無し?|ない)|出(?:ず|ない)|つながら(?:ず|ない))$"
        "|^訪問(?:するも|したが|時)?(?:不在|留守)$|^(?:未着|未到着|未来所|来ていない)$"
    ),
}
_BEFORE_IN_ENGLISH = "(?:(?:he|she|patient|is|was|still|now|reported|presumed|believed|feared|found|confirmed|in) )*"
_AFTER_IN_ENGLISH = "(?: (?:since|in|at|on|after|from|by|for) .*)?"
_DOUBTS_IN_ENGLISH: dict[Doubt, str] = {
    "dead": "dead|died|deceased|killed|drowned|passed away|did not survive|body (?:found|recovered)|believed_dead",
    "lifeless": "cardiac arrest|cardiopulmonary arrest|no vital signs|not breathing",
    "missing": "missing|unaccounted(?: for)?|unreachable|not (?:yet )?(?:found|located)|whereabouts unknown"
    "|believed_missing|information.sought",
    "trapped": "swept away|trapped|buried(?: alive)?",
    "unreached": "no (?:contact|answer|response|reply)",
}
_IN_ENGLISH = {
    doubt: re.compile(f"{_BEFORE_IN_ENGLISH}(?:{words}){_AFTER_IN_ENGLISH}")
    for doubt, words in _DOUBTS_IN_ENGLISH.items()
}
# Most cells have none of the words, and are not taken apart. Anchors are dropped, since they mark the ends of a clause.
_ANY_DOUBT = re.compile(
    "|".join([*(each.pattern for each in _DOUBTS.values()), *_DOUBTS_IN_ENGLISH.values()])
    .replace("|^", "|")
    .replace("$", "")
)

_OTHERS = (
    "(?:(?<![丈工])夫(?!婦)|[妻父母兄弟姉妹娘孫嫁婿甥姪猫犬]|[長次二三四][男女]|息子|子ども|子供"
    "|(?<![^ ])子(?=[がはとの]|$)|主人|旦那|家内|両?親|家族(?!全員)|親[族戚類]|身内"
    "|配偶者|いとこ|おじ|おば|[知友隣恋]人|友達|同僚|同居[人者]|近所の[人方]|ペット|さん|ちゃん"
    "|wife|husband|son|daughter|mother|father|brother|sister|family)"
)
_BELONGINGS = (
    "(?:家財|財布|通帳|印鑑|保険証|免許証|手帳|カード|薬|眼鏡|めがね|入れ歯|義歯|補聴器|杖"
    "|携帯(?:電話)?|スマホ|鍵|荷物|位牌)"
)
# These may also be where the person was, as in 自宅 死亡.
_THINGS = f"(?:{_BELONGINGS}|自宅|住[宅家居]|家屋?|建物|車|船|店舗?|倉庫)"
_SOMEONE_ELSE = folded_pattern(_OTHERS)
# Such a relative only tells of the person, houses them or shares their fate. A footnote's ※ stands for the person.
_NOT_THE_SUBJECT = folded_pattern(
    f"{_OTHERS}(?:(?:より|から)(?!応答|連絡[がは]?[なと取つ])|によると|によれば|の話では|談|の?[宅家車](?!族)|と(?:共|とも|一緒)に"
    "|が(?=捜索願|看取|通報|発見(?!さ)|付き?添))"
    "|^[※*★]\\d?印?(?:の[人方者])?[は…=]"
)
_LOOKED_FOR = folded_pattern(f"(?:{_OTHERS}|警察|消防団?|自衛隊)が捜索中")
_NAMES_A_SUBJECT = folded_pattern(f"{_OTHERS}(?:[がはも]|\\d?[名人]?$)|^{_BELONGINGS}$")
# As in 行方不明の夫.
_DESCRIBES_SOMEONE_ELSE = folded_pattern(f".{{0,8}}(?<![^たいのだ])[祖義叔伯]?{_OTHERS}")
# Before 連絡がとれない, these make it about someone else, or about the time of day.
_ANOTHER_CALL = folded_pattern(f"{_OTHERS}[へに](?:電話|連絡)|連絡先|勤務先|会社|主治医|ケアマネ|日中|昼間|夜間|平日")
_ONLY_SOMEONE_ELSE = folded_pattern(f"[祖義叔伯]?{_OTHERS}(?:\\d[名人])?")
_SOMEONE_SOUGHT = folded_pattern(f"{_OTHERS}[がはとをの]?(?:{NOT_FOUND}|[探捜]して)")
_A_THING = folded_pattern(_THINGS)
_ENDS_IN_A_THING = folded_pattern(f"{_THINGS}の?$")
# Just before the word, as in 眼鏡が行方不明 or 太郎と連絡がとれない.
_ANOTHER_SUBJECT = folded_pattern(
    "(?<!本人|状態|現在|結果|安否|容体|容態|死因|原因|転帰)(?<![今時日後でにたすだる])(?:[がはをと]|とは)$"
)
_THE_PERSON = folded_pattern("本人(?!の)")
# Just after the word, these make it a history, a supposition or a denial.
_NOT_SO = folded_pattern(
    "者.|[はも]?(?:なし|無し?)$|の?(?:既往|経験|歴)|(?:蘇生)?後(?:$|に?蘇生)|から(?:救|生還|回復|蘇生|脱出)|時(?:は|の|に)"
    "|.{0,5}(?:場合|ときは|時は|際は|たら(?!し)|ではな|の危険|リスク|に注意|の相談|予防|防止|の不安|やすい|ことがある)"
    "|の[方人].|ように|を見"
)
# Anything may be 見つからない, with no particle to show it.
_STILL = folded_pattern("(?:^|まだ|未だに?|本人は?|現在|[もがで])$")
_LONG_AGO = folded_pattern("既往|病歴|過去|以前|かつて|(?:昨|去)年|\\d年(?:前|に|頃|$)")
_ENDED_BY: dict[Doubt, re.Pattern[str]] = {
    "lifeless": folded_pattern("蘇生(?:した|後|済|成功)|心拍再開|意識(?:あり|回復|清明)"),
    "missing": folded_pattern("(?:無事|生存)を?(?:$|確認(?:$|済|し|でき?た)|発見|保護)|救[助出](?:済|され(?:た|$))"),
    "trapped": folded_pattern(
        "無事$|て(?:いた|いました)$|(?:救[助出]|脱出|生還)(?:$|済|され(?:た|$)|した)|骨折|打撲|[軽重負][傷症]"
    ),
}
_BETWEEN_CLAUSES = re.compile(r"[、,・:;→⇒()\[\]【】「」※*]|(?<!\d)[/.]|(?<![a-z]) | (?![a-z])")
_HEADING_OF_OTHER_THINGS = folded_pattern(
    f"^(?!.*(?:訪問|捜索|本人)).*(?:{_OTHERS}|{_THINGS}|既往|[病往]歴|持病|過去|勤務|職[場業]|資格|学校|物資|history|house|pet)"
)
_HEADING_OF_WHAT_HAPPENED = folded_pattern("場所|理由|原因|機転|被[害災]|傷病|負傷|けが")

_NO_NEWS = folded_pattern(
    "(?:本人|安否|所在|居所|避難先?)?[はが]?(?:未(?:確認|把握|連絡|着|到着|来所|避難)?|(?:確認|調査|照会|問い?合わ?せ)中|不在|留守"
    "|(?:確認|把握)(?:でき.*|不[可能]|待ち|取れ.*)|(?:連絡|返信|返事|情報)[がは]?(?:なし|無し?|ない|待ち|中)|避難せず|来て(?:い?ない|いません)"
    "|unconfirmed|not (?:yet )?(?:confirmed|evacuated|arrived)|checking|pending)"
)
_ONLY_SUPPOSED = folded_pattern(
    r".[?]\)?$|(?:らしい|かも|かもしれない|模様|はず|と思われる|と思う|の可能性(?:あり)?)\)?$|^(?:たぶん|多分|おそらく|恐らく|probably|maybe)"
    r"|(?:^|[ (]|避難|到着|来所|入所)(?:予定|見込み?)\)?$|\(推定\)"
)
_A_MORTUARY = folded_pattern("安置|霊安|遺体|検[視案]|mortuary|morgue")
_PLACE_NOT_KNOWN = folded_pattern(
    r"(?:場所|居所|行き?先|(?:避難|搬送|入院|移動|転院)先)?[はが]?(?:不明|不詳|未定|(?:わ|分)か(?:らない|らず|りません))(?:\(.*)?"
    "|未回答|not ?known"
)


def _is_of_the_person(doubt: Doubt, before: str, after: str) -> bool:
    """`before` and `after` are the rest of the word's clause."""
    if _SOMEONE_ELSE.search(before) or _DESCRIBES_SOMEONE_ELSE.match(after) or _ANOTHER_SUBJECT.search(before):
        return False
    if doubt in _ENDED_BY and _ENDED_BY[doubt].search(after):
        return False
    if doubt == "missing" and (_A_THING.search(after) or _ENDS_IN_A_THING.search(before)):
        return False
    return not _NOT_SO.match(after)


def _is_of_something_else(word: str, earlier: str, before: str) -> bool:
    if word == fold("流され"):
        return _A_THING.search(earlier + before) is not None
    if word.startswith("連絡"):
        return _ANOTHER_CALL.search(earlier + before) is not None
    return word.startswith(fold("見つか")) and not _STILL.search(before)


def _doubts_in_clause(clause: str, earlier: str) -> set[Doubt]:
    """`earlier` is its sentence up to it."""
    found = {doubt for doubt, pattern in _IN_ENGLISH.items() if pattern.fullmatch(clause)}
    for doubt, pattern in _DOUBTS.items():
        for word in pattern.finditer(clause):
            before = clause[max(0, word.start() - _REACH) : word.start()]
            after = clause[word.end() : word.end() + _REACH]
            if doubt in ("lifeless", "trapped") and any(map(_LONG_AGO.search, (earlier, before))):
                continue
            if not _is_of_something_else(word[0], earlier, before) and _is_of_the_person(doubt, before, after):
                found.add(doubt)
    return found


def _own_clauses(sentence: str) -> list[str]:
    """Someone else stays the subject until the sentence ends, or names 本人."""
    sentence = _NOT_THE_SUBJECT.sub("、", _LOOKED_FOR.sub("、捜索中、", sentence))
    clauses = [clause for clause in _BETWEEN_CLAUSES.split(sentence) if clause]
    if len(clauses) == 2 and _ONLY_SOMEONE_ELSE.fullmatch(clauses[1]):
        return []  # As in 行方不明（夫）.
    own = []
    is_own = True
    for clause in clauses:
        if person := _THE_PERSON.search(clause):
            clause = clause[person.start() :]
            is_own = True
        if is_own:
            own.append(clause)
        if _NAMES_A_SUBJECT.search(clause):
            is_own = False
    return own


def _gravest(doubts: set[Doubt]) -> Doubt | None:
    return next((doubt for doubt in _DOUBTS if doubt in doubts), None)


@memoized
def doubt_in_text(cell: str) -> Doubt | None:
    if not _ANY_DOUBT.search(fold(cell)):
        return None
    doubts: set[Doubt] = set()
    someone_is_sought = False
    for sentence in map(fold, re.split("[。\n]", cell)):
        earlier = ""
        for clause in _own_clauses(sentence):
            if not _SOMEONE_ELSE.search(clause):
                doubts -= {doubt for doubt, ending in _ENDED_BY.items() if ending.search(clause)}
            found = _doubts_in_clause(clause, earlier)
            if someone_is_sought and not _THE_PERSON.search(sentence):
                found -= {"missing", "unreached"}  # As in 妻が行方不明。捜索中
            doubts |= found
            earlier = (earlier + clause)[-_REACH:]
        someone_is_sought = _SOMEONE_SOUGHT.search(sentence) is not None
    return _gravest(doubts)


def has_a_doubt_of_anyone(cell: str) -> bool:
    text = fold(cell)
    return any(
        not _NOT_SO.match(text[word.end() : word.end() + _REACH])
        for pattern in _DOUBTS.values()
        for word in pattern.finditer(text)
    )


def says_no_news(text: str) -> bool:
    """Such as 未確認, which alone in a remark might be of anything."""
    return any(map(_NO_NEWS.fullmatch, _BETWEEN_CLAUSES.split(fold(text))))


def doubt_under(heading: str, cell: str) -> Doubt | None:
    """Under 既往歴 or 避難の理由, 心肺停止 and 流された say nothing of how the person is now."""
    doubt = doubt_in_text(cell)
    if doubt is None or _HEADING_OF_OTHER_THINGS.match(fold(heading)):
        return None
    return None if doubt == "trapped" and _HEADING_OF_WHAT_HAPPENED.search(fold(heading)) else doubt


@memoized
def doubt_in_place(cell: str) -> Doubt | None:
    """A cell with any doubt names no place."""
    folded = fold(cell)
    if _A_MORTUARY.search(folded):
        return "dead"
    doubt = doubt_in_text(cell)
    if doubt in ("dead", "lifeless"):
        return doubt
    if doubt or says_no_news(cell):
        return "missing"
    if word_of(cell) in NO:
        return None
    if says_nothing(folded) or _PLACE_NOT_KNOWN.fullmatch(folded):
        return "unreached"
    return "missing" if _ONLY_SUPPOSED.search(folded) else None
