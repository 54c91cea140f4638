"""What one heading means. It is known by its usual words, or else guessed at from its parts."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from shared.forms.remarks import mentions_abuse
from shared.japanese.folding import fold, narrow
from shared.memo import memoized
from shared.records.entry import CLASSES
from shared.rosters.headers import vocabulary
from shared.rosters.headers.heading_parts import guess_field
from shared.rosters.headers.member_headings import is_a_members_label
from shared.rosters.words.status_words import says_missing, what_is_said
from shared.sheets.wording import HEADINGS
from shared.translations.languages import Language

_OUTLINE = r"\d{1,3}(?:[-－_.．]\d{1,2}(?![\d人名次]))*"
_ITEM_NUMBER = re.compile(
    r"^\s*(?:[①-⑳❶-❿⑴-⒇]"
    rf"|[(（\[［【]?(?:[QqＱｑ]|[設質]?問|項目|(?i:question|no))[ .．]?{_OUTLINE}[)）\]］】.．]?"
    rf"|[(（\[［【]?{_OUTLINE}[)）\]］】.．:：、_\-－\s](?!\d))"
)
# How kintone and Google Forms head the column of one answer among several.
_ANSWER_IN_BRACKETS = re.compile(r"(.+?) ?\[([^\[\]]+)\]")
_NOTE = re.compile(r"※.*|ヲ?(?:入力シ|記入シ|教エ)テクダサイ.*|[*]|\(必須\)|\(任意\)|【必須】|【任意】")
_BRACKETS = re.compile(r"[(\[【<〈][^()\[\]【】<>〈〉]*[)\]】>〉]")
_PUNCTUATION = re.compile(r"[ 、。,.・_\-/:()\[\]【】<>〈〉]")
_OWN = re.compile(fold(f"^[おご御]?(?:(?:{vocabulary.THE_PERSON})(?:情報)?の?)?[おご御]?|(?:本人|欄)$"))
_ELSEWHERE = re.compile(fold(f"{vocabulary.SOMEONE_ELSE}|{vocabulary.SOMEWHERE_ELSE}"))
_NEGATION = re.compile(r"非|不|否|拒|禁|控え|断|ない|無い|ません|せず|ダメ|だめ|NG")
_NEGATION_IN_ENGLISH = re.compile(r"\b(?:not|never|refuse|object|opt.?out|withh[eo]ld|private|confidential)\b|n['’]t\b")
_AFFIRMATION = re.compile(r"(?:同意|希望)する|するか|[^不]可(?!能)|する ?[・/、]")
_ABOUT_TELLING = re.compile(fold("回答|公表|公開|開示|掲載|問い?合|照会|安否確認への|安否.*提供"))
_NOT_AN_ANSWER = re.compile(fold("(?:日|日時|回答者|照会者|者名|先|件数|回数|内容|番号|履歴)$"))
_CLASSES = [
    ("others", "以外|第三者|報道"),
    ("family", "親族|同居者|家族"),
    ("acquaintance", "知人|友人"),
    ("inquiries", fold("(?:問い?合|照会|安否確認).*(?:回答|対応|可否|同意|希望|公開|開示)|安否.*(?:回答|提供)")),
    ("others", "公表|公開|掲載|開示"),
]
_ABOUT_TELLING_IN_ENGLISH = re.compile(
    r"\b(?:disclos|publish|publication|made? (?:\w+ )*public|(?:may|can) we (?:tell|inform|answer)|not tell"
    r"|(?:share|release|tell)\b.*\b(?:information|status|safe|whereabouts|details)|(?:answer|respon|repl|consent).*[ie]nquir)"
)
_CLASSES_IN_ENGLISH = [
    ("others", r"other than|third part|\bmedia\b|anyone else"),
    (
        "family acquaintance",
        "(?:family|relative).*(?:friend|acquaintance)|(?:friend|acquaintance).*(?:family|relative)",
    ),
    ("family", "family|relative"),
    ("acquaintance", "friend|acquaintance"),
    ("others", r"publi|\bothers\b"),
    ("inquiries", ""),
]
_CHOICES = re.compile(
    "不?可|否|[有無]し?り?|あり|なし|はい|いいえ|(?:希望|同意)(?:する|しない)|する|しない|非?公[開表]|非?該当|不明|未確認"
)
_STATES = ("無事", "生存", "軽傷", "軽症", "中等症", "重傷", "重症", "行方不明", "安否不明", "未避難")
_ANSWERED_BY_CHOICE = (
    "protected",
    "abuse",
    "status",
    "safety",
    "evacuation",
    "seen",
    "deceased",
    "family",
    "acquaintance",
    "others",
    "inquiries",
)
_ABOUT_SAFETY = re.compile(fold("安否|生死|無事|生存|(?:避難|所在|救助)の?(?:状況|状態)|safety|areyousafe"))
# When, how or by whom it was checked, or the safety of something else.
_AROUND_SAFETY = re.compile(
    fold(
        "(?:日|時|時刻|時間|者|者名|氏名|人|先|元|方法|手段|場所|回数|数|番号|no|id|コード|メモ|備考|コメント|詳細|内容|順位?|度"
        "|要否|date|time|by|notes?)$|自宅|家屋|住[家宅居]|建物|同意|希望|登録|メール|訓練|同居|(?<!様)子|(?<!丈)夫|[妻兄弟姉妹孫]|知人|友人|近所"
    )
)
_A_PERSON = re.compile(r"(?<!本)(?:者|人|先)\W*$")
_ANY_PEOPLES_NAME = re.compile("(?!作成|責任|管理|入力|対応|回答|照会).{0,6}[者生員児客]ノ?(?:氏名|名|名前)")
# A guess gives way to any heading that is known.
_WITH_A_CORRECTION = re.compile(r"(.*)【列の意味=([a-z_]+)】", re.DOTALL)
_RANK_OF_A_GUESS = 10**6

# A heading, or a column's letter, and what the user says that it is.
Corrections = Mapping[str, str]


class Member(NamedTuple):
    """A further person in the same row, and what one column says of them."""

    person: str
    # The heading that the column would have in a row of their own.
    item: str
    field: str | None


class Column(NamedTuple):
    heading: str
    # None for a column that is not understood, whose cells are kept in the remarks.
    field: str | None
    # What a circle means under a consent heading: False where the heading is negative, None where it offers both.
    circle: bool | None = True
    # Where each answer has a column of its own: the answer that a tick in this one gives.
    choice: str = ""
    # From the parts of the heading, and so to be checked against the column's values.
    guessed: bool = False
    member: Member | None = None
    # In a member's own row: `Member.item`.
    item: str = ""
    # The user has said what it is.
    corrected: bool = False
    # What it gives besides: the household, its head, the way of staying or care needs.
    also: str = ""

    @property
    def shown_field(self) -> str | None:
        """What the user is shown that it is, and would say to have it read in the same way."""
        return self.field or self.also or None

    @property
    def own_field(self) -> str | None:
        return self.member.field if self.member else self.field

    @property
    def restricts(self) -> bool:
        return not {"protected", "abuse", "inquiries", *CLASSES}.isdisjoint((self.field or "").split())

    def as_their_own(self) -> "Column":
        return self._replace(field=self.member.field, member=None, item=self.member.item) if self.member else self


@memoized
def is_about_consent(field: str) -> bool:
    return not {"inquiries", *CLASSES}.isdisjoint(field.split())


def with_its_correction(heading: str, field: str | None) -> str:
    """So a file of rows to mend keeps what the user said of a column."""
    return f"{heading}【列の意味={field or vocabulary.UNKNOWN}】"


def correction_in(heading: str) -> Column | None:
    written = _WITH_A_CORRECTION.fullmatch(heading)
    if not written or written[2] not in vocabulary.FIELDS:
        return None
    return corrected_column(written[1], written[2])


def corrected_column(heading: str, field: str) -> Column:
    return Column(heading, None if field == vocabulary.UNKNOWN else field, meaning_of_a_circle(heading), corrected=True)


def letter_of(column: int) -> str:
    return (letter_of(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def is_a_letter(key: str) -> bool:
    """Whether a correction names a column by its letter. DV, ID and NO are headings."""
    return re.fullmatch("[A-C]?[A-Z]", key) is not None


def is_a_choice(heading: str) -> bool:
    return heading in _STATES or _CHOICES.fullmatch(heading) is not None


def without_item_number(heading: str) -> str:
    return _ITEM_NUMBER.sub("", heading).strip(" \u3000:：_")


def tidy(heading: str) -> str:
    return _PUNCTUATION.sub("", _NOTE.sub("", fold(_ITEM_NUMBER.sub("", heading))))


@cache
def _spellings() -> dict[str, tuple[str, int]]:
    """Each one's field, and its rank."""
    listed = [(spelling, field) for field, spellings in vocabulary.SPELLINGS.items() for spelling in spellings.split()]
    listed += [(field, field) for field in HEADINGS]
    return {tidy(spelling): (field, rank) for rank, (spelling, field) in reversed(list(enumerate(listed)))}


@lru_cache(maxsize=4096)
def _look_up(heading: str) -> tuple[str, int] | None:
    text = _NOTE.sub("", fold(_ITEM_NUMBER.sub("", heading)))
    tries = [text]
    asides = "".join(_BRACKETS.findall(text))
    if not _ELSEWHERE.search(asides) and not _A_PERSON.search(_OWN.sub("", asides[1:])):
        tries.append(_BRACKETS.sub("", text))
    if not _ELSEWHERE.search(text) and not text.isascii():  # In two languages, such as 氏名 / Name.
        tries.append(re.sub("[a-z']", "", text))
    if asides and (spelling := guess_field(tidy(text))) in ("kana", "latin_name"):  # As in 氏名（半角カナ）.
        return _spellings().get(tidy(text)) or (spelling, _RANK_OF_A_GUESS)
    for each in map(tidy, tries):
        own = _OWN.sub("", each)
        if found := _spellings().get(each) or _spellings().get("氏名" if own == "名" else own):
            return found
    for each in map(tidy, tries):
        if field := guess_field(each):
            return field, _RANK_OF_A_GUESS
    # 職員氏名 names the people of a staff list.
    is_a_name = _ANY_PEOPLES_NAME.fullmatch(tidy(text)) and not _ELSEWHERE.search(text)
    return ("name", _RANK_OF_A_GUESS + 1) if is_a_name else None


def meaning_of_a_circle(heading: str) -> bool | None:
    """Taken from the whole heading, asides too. Any negation counts, so that a refusal is never read as consent."""
    text = narrow(heading).replace("可否", "").replace("安否", "").replace("意思確認不可", "")
    # A heading in two languages says its negation twice.
    negations = len(_NEGATION.findall(text)) or len(_NEGATION_IN_ENGLISH.findall(text.lower()))
    return None if negations > 1 or (negations and _AFFIRMATION.search(text)) else not negations


def _consent_field(heading: str) -> str | None:
    """The consent items are whole sentences on the forms, and every office shortens them in its own way."""
    text = tidy(heading)
    english = narrow(heading).lower()
    if not _ABOUT_TELLING.search(text) and _ABOUT_TELLING_IN_ENGLISH.search(english):
        is_an_answer = not re.search(r"\b(?:date|time|by|on|at)\W*$", english)
        return next((field for field, words in _CLASSES_IN_ENGLISH if is_an_answer and re.search(words, english)), None)
    if not _ABOUT_TELLING.search(text) or _NOT_AN_ANSWER.search(text):
        return None
    field = next((field for field, pattern in _CLASSES if re.search(pattern, text)), None)
    return "family acquaintance" if field == "family" and "知人" in text else field


def _is_ticked_for_the_missing(heading: str) -> bool:
    """Such as 安否未確認 or 連絡がとれない, but not 行方不明者氏名."""
    return says_missing(heading) and re.search(fold("(?:不明|未確認|ない|ず|不通|中)$"), tidy(heading)) is not None


def _safety_field(heading: str) -> str | None:
    """Any wording counts, since a column about safety that went unread would leave the missing among the living."""
    text = tidy(_BRACKETS.sub("", narrow(heading)))
    if (
        not _ABOUT_SAFETY.search(text)
        or _AROUND_SAFETY.search(text)
        or re.search(fold(vocabulary.SOMEONE_ELSE), fold(heading))
    ):
        return None
    is_a_title_or_a_value = re.search(fold("名簿|一覧|リスト|表$|票$|様式"), text) or what_is_said(heading).meaning
    return None if is_a_title_or_a_value or _NEGATION.search(text.replace("安否", "")) else "safety"


def _one_of_several_answers(heading: str) -> Column | None:
    """Such as 安否[死亡], where a tick says 死亡 and not "yes, safe"."""
    parts = _ANSWER_IN_BRACKETS.fullmatch(heading)
    if not parts:
        return None
    asked = column_for(parts[1])
    answer = parts[2]
    if asked.field in ("state", "status", *vocabulary.ABOUT_BEING_SEEN) and what_is_said(answer).meaning:
        return Column(heading, "safety", choice=answer)
    if asked.field and asked.field.split()[0] in _ANSWERED_BY_CHOICE and is_a_choice(answer):
        return Column(heading, asked.field, asked.circle, answer)
    return None


@lru_cache(maxsize=4096)
def column_for(heading: str) -> Column:
    if corrected := correction_in(heading):
        return corrected
    if len(heading) > 300:
        return Column(heading[:300], None)
    if one_answer := _one_of_several_answers(heading):
        return one_answer
    question, _, answer = heading.rpartition(" ")
    asked = column_for(question) if question and is_a_choice(answer) else None
    if asked and asked.field and asked.field.split()[0] in _ANSWERED_BY_CHOICE:
        return Column(heading, "safety" if answer in _STATES else asked.field, asked.circle, answer)
    if heading in _STATES or _is_ticked_for_the_missing(heading):
        return Column(heading, "safety", choice=heading)
    if mentions_abuse(heading) and tidy(heading) != "支援措置":
        return Column(heading, "abuse")
    found = _look_up(heading)
    guessed = found is not None and found[1] >= _RANK_OF_A_GUESS
    if found is None or guessed:
        if about_telling := _consent_field(heading):
            return Column(heading, about_telling, meaning_of_a_circle(heading))
        field = found[0] if found else _safety_field(heading)
        return Column(heading, field, guessed=field is not None)
    if found[0] in ("family", "acquaintance", "others"):
        return Column(heading, found[0], meaning_of_a_circle(heading))
    return Column(heading, found[0])


def rank_of(heading: str) -> int:
    """Lower is preferred."""
    return (_look_up(heading) or ("", 0))[1]


def is_anyones_name(heading: str) -> bool:
    """Such as 面会者氏名, which names the people of a list only if nothing else does."""
    return rank_of(heading) > _RANK_OF_A_GUESS


def is_about_something_else(heading: str) -> bool:
    return _ELSEWHERE.search(fold(heading)) is not None


def under(group: str, heading: str) -> str:
    """The one heading for a column that has two, one above the other."""
    if not group or not heading or group == heading:
        return heading or group
    both = f"{group} {heading}"
    field = column_for(heading).field
    if is_a_members_label(group):
        return both
    if column_for(both).field or not field or (is_a_choice(heading) and is_about_something_else(group)):
        return both
    says_the_same = field == column_for(group).field or field.startswith(("death", "remains", "location", "departed"))
    return both if is_about_something_else(group) and not says_the_same else heading


def names_of_fields(language: Language) -> dict[str, str]:
    """What the upload page calls each thing that a column can be."""
    if language != "ja":
        return {field: field.replace("_", " ") for field in vocabulary.FIELDS}
    first_spellings = {field: words.split()[0] for field, words in vocabulary.SPELLINGS.items() if words}
    return {field: (first_spellings | HEADINGS | vocabulary.DESCRIBED)[field] for field in vocabulary.FIELDS}
