"""What a title, a section heading or a sheet's name says about the people under it."""

import re
from typing import Literal, NamedTuple

from shared.forms.remarks import asks_for_protection
from shared.japanese.folding import narrow
from shared.rosters.words.register_signs import Sign, names_people_in_ordinary_care, sign_in_title

# Under `mixed`, the dead or the missing are listed with others, and each row must say which it is.
Kind = Literal["living", "injured", "deceased", "missing", "mixed"]

LONGEST_TITLE = 200
_KINDS: dict[Kind, str] = {
    "deceased": "死亡(?:者|住民)?|死者|(?:身元不明)?(?:遺体|死体)(?:安置所?|収容者?|処理)?|犠牲者|物故者|"
    "お?亡くな(?:った|られた|りにな(?:った|られた))|犠牲にな(?:った|られた)|deceased|fatalities|dead|deaths",
    "missing": "(?:入所|受入れ?|搬送|来所|到着)予定者|^避難予定者$|"
    "(?:(?:行方|安否|所在)?不明者|(?:行方|安否|所在)不明)(?:届出?|相談|捜索)?|^不明|"
    "(?:連絡|安否|所在|行方)[がの]?(?:(?:確認[がの]?)?(?:[取と]れ|でき)(?:てい)?|つか|(?:わ|分)か?ら)ない"
    "(?:住民|世帯)?|"
    "(?:安否)?未確認者?|連絡待ち|未(?:避難|着|到着)(?=$|・)|未(?:帰宅|参集|回答|返信|連絡)者|"
    "音信不通者?|連絡不[通能]者?|要安否確認者|要?捜索者|尋ね人|missing|unaccounted(?: for)?|"
    "not (?:yet )?(?:contacted|found|located)",
    "injured": "負傷者?|傷病者|[重軽][傷症]者?|中等症者?|injured",
    "living": "(?<!未)避難(?:者|住民|済み?)|到着済み?|生存者?|無事|入所者|入院患者|患者|evacuees?|survivors?|safe",
    "mixed": "死傷者|心肺停止者?|"
    "検[視死案]|[火埋]葬(?:者|許可)?|身元判明者|casualties|victims identified|identified victims",
}
# The word names the list's people only if little follows it: 死亡者の遺族名簿 is a list of the living.
_ENDING = (
    "(?:の?(?:方々?|人|者)|等|分|情報| ?persons?| ?people)*(?:の?(?:名簿|一覧|リスト|台帳|氏名|受付|"
    "カード|収集|記録)| list|$|[・、/&]|及び|および| and )"
)
_NAMED = {kind: re.compile(f"(?:{words}){_ENDING}") for kind, words in _KINDS.items()}
_ANY_KIND = f"(?:{'|'.join(_KINDS.values())})(?:の?方々?|の?人|者|リスト|記録| persons?| people)?"
_ONLY_A_KIND = re.compile(f"(?:以下(?:は|、)*)?(?:{_ANY_KIND}[・、/]?){{1,5}}")
_LIST = re.compile(
    r"名簿|一覧|[者の報]リスト|台帳|受[付理]簿|報告書|様式|カード$|氏名等?の公表|(?:s|evacuee|patient|"
    r"shelter) list\b|\blist of\b|\b(?:roster|register)\b"
)
_BULLET = "【■●◆<"
_SENTENCE = re.compile(r"^[※*注]|。|ください|(?:者|方|名簿)[はを]|に記[載入]|\d[名人]")
_ASIDE = re.compile(r"\([^()]*(?:除|含|以外|現在|時点|\d|家族|遺族|注意)[^()]*\)")
_FACILITY = (
    "小学校|中学校|高等学校|高校|大学|体育館|公民館|集会所|会館|センター|病院|医院|避難所|保育園|"
    "保育所|幼稚園|安置所|ホール|武道館"
)
_NAMED_FACILITY = re.compile(rf"[^\s:【(「]{{1,30}}(?:{_FACILITY})")
_NO_PLACE_IN_PARTICULAR = re.compile("(?:指定|福祉|各|遺体|一時|二次|.*[市町村])(?:避難所|安置所)")
_OF_A_SHELTER = re.compile("(?<!指定)避難所(?![別はの:])|受付名?簿")
_SECTION = re.compile(
    rf".*(?:{_FACILITY}|\S[班組]|[地\d]区|町内会|自治会|世帯|病棟|教室|号室|\d階|受付分|スタッフ|職員)"
)


class Context(NamedTuple):
    """What the rows around a table say about everyone in it."""

    kind: Kind | None = None
    # The kind came from a section's heading, and so ends with the section.
    by_section: bool = False
    people_above: bool = False
    location: str = ""
    # The list is kept by a shelter, and not by a school or a care home of its own people.
    is_a_shelter: bool = False
    # From a title or a sheet's name, which say it less surely.
    likely_location: str = ""
    location_address: str = ""
    written_at: str = ""
    # A household's own card gives the address once.
    address: str = ""
    household_card: bool = False
    form_3: bool = False
    # A title that says that everyone under it is protected.
    protection: str = ""
    # A title that says that this is a list of people who have not been seen.
    register: Sign | None = None


def _tidy(title: str) -> str:
    text = _ASIDE.sub("", narrow(title[:LONGEST_TITLE]).lower().strip(_BULLET + "】> "))
    return re.sub(r"(?<![a-z]) | (?![a-z])", "", re.sub("[()【】]", "・", text)).strip("・")


def is_a_title(cell: str, alone: bool) -> bool:
    """`alone`: there is nothing else in its row."""
    text = _tidy(cell)
    section = (
        cell[0] in _BULLET
        or (_ONLY_A_KIND.fullmatch(text) and text != "不明")  # Alone in a row, that is a name.
        or _SECTION.fullmatch(text)
        or sign_in_title(cell[:LONGEST_TITLE])
    )
    return len(cell) <= LONGEST_TITLE and bool(_LIST.search(text) or (alone and section))


def _kind(text: str) -> Kind | None:
    if re.search("様式第?2号", text):
        return "deceased"
    if names_people_in_ordinary_care(text):
        return None
    kinds = [kind for kind, pattern in _NAMED.items() if pattern.search(text)]
    if re.search("除[くき]$|以外", text):
        return None
    if len(kinds) > 1 and {"deceased", "missing", "mixed"} & {*kinds}:
        return "mixed"
    return kinds[-1] if kinds else None


def with_title(context: Context, title: str, within_a_table: bool = False) -> Context:
    text = _tidy(title)
    is_a_list = bool(_LIST.search(text))
    kind = _kind(text)
    # 【避難行動要支援者】 within a shelter's list only sorts those who are there.
    may_name_the_list = not kind and (is_a_list or not (within_a_table or context.kind))
    register = sign_in_title(title[:LONGEST_TITLE]) if may_name_the_list else None
    if _SENTENCE.search(text) and not register:
        return context
    if is_a_list and context.people_above:
        is_a_shelter = context.is_a_shelter and bool(context.location)
        context = Context(
            location=context.location,
            is_a_shelter=is_a_shelter,
            location_address=context.location_address,
            written_at=context.written_at,
        )
    if register and not (context.register and context.register.is_sure):
        context = context._replace(register=register)
    if kind:
        context = context._replace(kind=kind, by_section=not is_a_list and within_a_table)
    elif context.by_section and context.kind in ("deceased", "missing"):
        context = context._replace(kind="mixed")
    place = _NAMED_FACILITY.search(narrow(title[:LONGEST_TITLE]))
    if place and (context.kind != "deceased" or "安置" in place[0]) and not _NO_PLACE_IN_PARTICULAR.fullmatch(place[0]):
        context = context._replace(likely_location=place[0])
    return context._replace(
        is_a_shelter=context.is_a_shelter or bool(_OF_A_SHELTER.search(text) and not register),
        household_card=context.household_card or bool(re.search("カード|世帯票", text)),
        form_3=context.form_3 or bool(re.search("様式第?3号|安否情報報告書", text)),
        protection=title if asks_for_protection(text) else context.protection,
    )
