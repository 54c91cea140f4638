"""The columns of a list of the missing, or of a register. What a roster has too is left to the roster's rules."""

import re
from collections import Counter
from collections.abc import Sequence

from shared.japanese.folding import fold, narrow
from shared.rosters.files.personal_numbers import PERSONAL_NUMBER
from shared.rosters.headers.column_values import cells_in_column, checked
from shared.rosters.headers.columns import read_headings
from shared.rosters.headers.heading_rules import HeadingRules
from shared.rosters.headers.headings import (
    Column,
    Corrections,
    Member,
    column_for,
    correction_in,
    is_about_something_else,
    letter_of,
    tidy,
    without_item_number,
)
from shared.rosters.headers.member_headings import member_heading
from shared.rosters.headers.vocabulary import ADDRESS_PARTS, MEMBER, NAMES
from shared.rosters.words.status_words import folded_pattern

# The patterns are for tidied headings.
_PERSONAL_NUMBER = folded_pattern("個人番号|マイナンバー|住民票コード|mynumber|individualnumber")
_REPORTER = folded_pattern(
    "(?:届け?出|通報|相談|依頼|照会|情報提供|問い?合わ?せ)[人者元]|reporter|reportedby|informant"
)
_COMPANION = folded_pattern(
    r"(?:併|合わ|あわ)せて(?:支援|保護)(?:措置)?を?(?:求める|受ける|する)?(?:者|方|人)|併せ支援者?"
)
_STRANGER = folded_pattern("加害|相手|行為者|目撃者|発見者|実施者|受理者|取扱者|民生委員|筆頭者|abuser|perpetrator")
_ANOTHER_ADDRESS = folded_pattern("転入|転出|転居|(?<![災難])前の?住所|従前|本籍|行き?先|[前後]泊")
_THE_PERSON = folded_pattern(
    "^(?:本人|申し?出[者人]|(?:支援措置|支援|保護)?対象者|(?:避難行動)?要支援者|(?:行方|安否|所在)?不明者|宿泊[者客])の?"
)
_APPLICANT = folded_pattern("^申請者の?")
_RELATION = folded_pattern("(?:.*との)?(?:続き?柄|関係|間柄)|relation(?:ship)?")
_TELEPHONE = folded_pattern("連絡先|電話|携帯|メール|tel|phone|contact|email")
_BRACKETS = re.compile(r"\(.*\)|【.*】")

# The first that fits the whole heading is taken.
_FIELDS = {
    "residency": "住民状態(?:区分|コード)?|住民の状態|住登区分|消除(?:区分|フラグ|の?有無)",
    "left_on": "(?:消除|除票|死亡|転出)の?(?:確定|異動|届出)?(?:年月日|日|日付)|(?:消除|除票)の?[事理]由",
    "last_change": "異動[事理]由",
    "body_code": "(?:現?住所)?(?:(?:全国)?地方公共団体|市区?町村|市町|自治体|団体)(?:コード|cd)",
    "district": "(?:居住|住所)?(?:地区|行政区|自治会|町内会|町会|集落)名?|district",
    "found": "発見(?:済み?|の?有無|状況|区分|結果)?",
    "last_seen": "(?!.*(?:服装|着衣|特徴|住所))"
    "(?:(?:最終|最後[にの]?)(?:目撃|確認|連絡|所在|見|会|い[たる]|居).*|目撃.*"
    "|(?:被災|発災|(?:行方|安否|所在)?不明)(?:当?時|[にと]なった|した)?の?(?:場所|状況|日時|日|経緯|居場所|所在).*"
    "|last(?:seen|known|contact).*)",
}
_FIELD_PATTERNS = {field: folded_pattern(words) for field, words in _FIELDS.items()}
_NEEDS = folded_pattern(
    "(?:必要とする|必要な|支援の?|配慮の?|対象|登録|該当)[事理]由|^事由$|要介護|介護(?:度|認定|区分)|障(?:害|がい|碍)|療育|手帳"
    "|要(?:支援|配慮|援護)者?の?(?:区分|種別|度|内容|項目)|^要(?:支援|配慮)$|支援(?:区分|内容)|配慮事項|必要な(?:支援|配慮)"
    "|医療的ケア|難病|独居|(?:一人|ひとり)暮らし|高齢者|妊[産婦]|透析|酸素|呼吸器|寝たきり|認知症|車(?:椅子|いす)"
)
_NOT_A_NEED = folded_pattern("(?:番号|no|日|期限|期間|氏名|者名|住所|電話|施設|事業所名?)$")
# Each with a heading that a roster would have for it.
_USUAL_HEADINGS = {
    "(?:現?住所)?市区郡町村名?|(?:居住|住所地?の?)市区?町村?名?": "市区町村",
    "(?:現?住所)?(?:町字名|大字名|町名大字|大字町名|(?:大字|町名|町字)(?:まで|等))": "町名",
    "(?:現?住所)?番地号表記": "番地",
    "住所(?:又は|または)居所": "住所",
    "続柄表記": "続柄",
    "氏名(?:振り仮名)?フリガナ|氏名振り仮名": "フリガナ",
    "氏名外国人(?:ローマ字|アルファベット)": "ローマ字",
    "氏名外国人漢字": "別名",
    "電話番号その他の連絡先": "連絡先",
    "(?:(?:行方|安否)?不明|被災|最終目撃)当?時の?(?:服装|着衣|特徴).*": "特徴",
    "区分|種別|結果|(?:処理|対応)(?:状況|結果)": "状況",
}
_USUAL_PATTERNS = {folded_pattern(words): usual for words, usual in _USUAL_HEADINGS.items()}
_PERSONAL = frozenset(["birth_date", "age", "sex", "sex_and_age"])
_ANYONES = frozenset(["name", "kana", "relationship", "contact", "postal_code", *ADDRESS_PARTS, *_PERSONAL])
_OF_THE_REPORTER = {
    "name": "reporter_name",
    "family_name": "reporter_name",
    "given_name": "reporter_name",
    "relationship": "reporter_relation",
    "contact": "reporter_contact",
}
# It stands in for a heading that a roster's rules must not see.
_TAKEN = "-"


def _is_set_apart(heading: str) -> bool:
    text = tidy(heading)
    patterns = (_REPORTER, _COMPANION, _STRANGER, _ANOTHER_ADDRESS, _FIELD_PATTERNS["last_seen"])
    return any(pattern.search(text) for pattern in patterns)


def _field_of_item(item: str) -> str | None:
    """`item` is a tidied heading, less the words that say whose it is."""
    item = item.removeprefix("ノ").strip("0123456789")
    if item in ("", "名"):
        return "name"
    if _RELATION.fullmatch(item):
        return "relationship"
    return "contact" if _TELEPHONE.search(item) else column_for(item).field


class _OtherPeople:
    """Finds the columns of a reporter, an abuser, and those who are protected with the row's person."""

    def __init__(self, headings: list[str], rows: Sequence[list[str]]) -> None:
        self._headings, self._rows = headings, rows
        self.columns: dict[int, Column] = {}
        self._own: set[str | None] = set()
        self._whose: re.Pattern[str] | None = None
        self._theirs: set[str | None] = set()
        self._turns = Counter[tuple[str, str | None]]()
        self._label = ""
        for n in range(len(headings)):
            self._read(n)

    def _read(self, n: int) -> None:
        text = tidy(self._headings[n])
        whose = next((each for each in (_STRANGER, _COMPANION, _REPORTER) if each.search(text)), None)
        if whose:
            item = whose.sub("", text)
            if whose is not self._whose or _field_of_item(item) == "name":
                self._theirs = set()
            self._whose, self._label = whose, "".join(re.findall(r"\d", item))
            self._take(n, _field_of_item(re.sub(r"\d+(?:人目)?", "", item)))
        elif self._whose and text and self._follows_on(n, text):
            self._take(n, _field_of_item(text))
        elif text:
            self._whose = None
            self._own.add(column_for(_usual_heading(self._headings[n])).field)

    def _follows_on(self, n: int, text: str) -> bool:
        """As 続柄 and 電話番号 do after 届出人."""
        field = _field_of_item(text)
        if field == "relationship":
            return field not in self._theirs
        if field not in _ANYONES or _THE_PERSON.match(text) or (field in self._theirs and "連絡先" not in text):
            return False
        if is_about_something_else(text.replace("連絡先", "")):
            return False
        has_a_name = not self._own.isdisjoint(NAMES)
        if field == "name":
            return has_a_name
        if field == "kana":
            return has_a_name or "氏名" not in map(tidy, self._headings[n + 1 : n + 2])
        return field not in _PERSONAL or not has_a_name or not self._own.isdisjoint(_PERSONAL)

    def _take(self, n: int, field: str | None) -> None:
        heading = self._headings[n]
        self._theirs.add(field)
        if self._whose is _REPORTER:
            self.columns[n] = Column(heading, _OF_THE_REPORTER.get(field or ""))
        elif self._whose is _COMPANION:
            self.columns[n] = self._of_a_companion(heading, field, cells_in_column(self._rows, n))
        else:
            self.columns[n] = Column(heading, None)

    def _of_a_companion(self, heading: str, field: str | None, cells: list[str]) -> Column:
        """Where the same headings come again, they are the next person's."""
        if field == "name":
            field = checked(Column(heading, field, guessed=True), cells).field
        self._turns[self._label, field] += 1
        person = f"companion {self._label}, turn {self._turns[self._label, field]}"
        return Column(heading, MEMBER, member=Member(person, heading, field)) if field else Column(heading, None)


def _usual_heading(heading: str) -> str:
    text = tidy(heading)
    item = _THE_PERSON.sub("", text)
    for pattern, usual in _USUAL_PATTERNS.items():
        if pattern.fullmatch(item):
            return usual
    if item == text or column_for(heading).field not in (None, "name"):
        return heading
    if item in ("", "名"):
        return "氏名"
    return item if column_for(item).field else heading


def _further_column(heading: str, cells: list[str]) -> Column | None:
    """None for a heading that is left to a roster's rules."""
    text = tidy(heading)
    bare = tidy(_BRACKETS.sub("", narrow(heading)))
    about_a_member = member_heading(without_item_number(heading))
    if about_a_member and not about_a_member.is_bare:
        return None
    is_elsewhere = _ANOTHER_ADDRESS.search(text) is not None
    for field, pattern in _FIELD_PATTERNS.items():
        may_have_an_aside = field == "residency" or not (is_elsewhere or fold("予定") in text)
        if pattern.fullmatch(_THE_PERSON.sub("", bare if may_have_an_aside else text)):
            return Column(heading, field)
    if is_elsewhere:
        return Column(heading, None)
    if _NEEDS.search(bare) and not _NOT_A_NEED.search(bare) and not re.search("家族|世帯主|配偶者", bare):
        return None if column_for(heading).field in NAMES else Column(heading, "needs")
    filled = [cell.strip() for cell in cells if cell.strip()]
    if column_for(heading).field == "municipality" and filled and all(map(str.isdecimal, filled)):
        return Column(heading, "body_code")
    return None


def _taken_columns(headings: list[str], rows: Sequence[list[str]]) -> dict[int, Column]:
    taken = _OtherPeople(headings, rows).columns
    texts = list(map(tidy, headings))
    for n, heading in enumerate(headings):
        if _PERSONAL_NUMBER.search(texts[n]):
            taken[n] = Column(heading, PERSONAL_NUMBER)
        elif n in taken:
            continue
        elif texts[n] == "続柄" and "続柄表記" in texts:
            taken[n] = Column(heading, None)  # It holds a code.
        elif column := _further_column(heading, cells_in_column(rows, n)):
            taken[n] = column
    return taken


def _settle_district(columns: list[Column]) -> None:
    """Beside 番地 alone, 地区 is the rest of the address."""
    fields = [column.field for column in columns]
    if "district" in fields and "street" in fields and {"address", "town"}.isdisjoint(fields):
        n = fields.index("district")
        columns[n] = Column(columns[n].heading, "town")


def _read_headings(
    headings: list[str], corrections: Corrections, offset: int, rows: Sequence[list[str]]
) -> list[Column]:
    taken = _taken_columns(headings, rows)
    usual = [_TAKEN if n in taken else _usual_heading(heading) for n, heading in enumerate(headings)]
    if all(column_for(heading).field not in NAMES for heading in usual):
        # On a 支援措置 list, the applicant is the person.
        usual = [(_APPLICANT.sub("", tidy(each)) or "氏名") if "申請者" in each else each for each in usual]
    corrected = set(map(tidy, corrections))
    for n, heading in enumerate(headings):
        is_corrected = letter_of(offset + n) in corrections or tidy(heading) in corrected or correction_in(heading)
        if is_corrected and not (n in taken and taken[n].field == PERSONAL_NUMBER):
            usual[n] = heading
            taken.pop(n, None)
    columns = read_headings(usual, corrections, offset, rows)
    for n, heading in enumerate(headings):
        if usual[n] != heading:
            columns[n] = taken.get(n) or columns[n]._replace(heading=heading)
    _settle_district(columns)
    return columns


_OF_A_REGISTER = ("household", "relationship", "needs", "residency", "left_on", "last_change")
_OF_A_REPORT = ("last_seen", "reporter_name", "reporter_relation", "reporter_contact")
NAMED_COLUMNS = HeadingRules(
    _read_headings,
    _is_set_apart,
    further_fields=(*_OF_A_REGISTER, "body_code", "district", "found", *_OF_A_REPORT),
    fields_of_a_household=("household", "body_code", "district", *_OF_A_REPORT),
    masks_personal_numbers=True,
)
