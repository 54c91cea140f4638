"""Which columns belong to which member of a household. Whom to call, and who is elsewhere, are not members."""

import re
from collections.abc import Sequence

from shared.rosters.headers.column_values import cells_in_column, checked
from shared.rosters.headers.headings import Column, Member, column_for, is_anyones_name, tidy, without_item_number
from shared.rosters.headers.member_headings import MemberHeading, member_heading, member_headings
from shared.rosters.headers.vocabulary import ABOUT_BEING_SEEN, ADDRESS_PARTS, FORM_2_ONLY, MEMBER, NAMES
from shared.rosters.words.marks import words

_PERSONAL = frozenset(["birth_date", "birth_year", "age", "sex", "sex_and_age", "male", "female"])
_PARTS_OF_A_DATE = frozenset(["birth_era", "birth_month", "birth_day"])
_NOT_SEEN = (
    r"不明|未確認|行方|連絡[がの]?(?:取れ|とれ|つか)[なず]|[探捜]し|避難して(?:い?な|いま)|未避難|missing|unaccounted"
)
_NOT_HERE = re.compile(
    rf"{_NOT_SEEN}|緊急|連絡先|別居|不在|離れ|遠方|[市町県]外|以外|[別他]の(?:場所|避難所)|自宅に|死|亡|故人|遺族|負傷者|ペット"
    "|emergency|contact|kin\\b|elsewhere|absent|deceased|not (?:here|with)",
    re.IGNORECASE,
)
_ASKS_WHO_IS_NOT_HERE = re.compile(
    rf"(?:{_NOT_SEEN}|別居|離れ|緊急).*(?:家族|親族|方|人|者|family|anyone|relative)|(?:family|anyone|relative).*(?:{_NOT_SEEN})",
    re.IGNORECASE,
)
# The relatives on a list of these people are whom to call.
_IN_SOMEONES_CARE = re.compile(
    "患者|傷病者|入院|入居者|入所者|利用者|児童|生徒|園児|死亡者|故人|patient", re.IGNORECASE
)
_WHOM_TO_CALL = re.compile("保護者|親族|後見|保証|引受|引き?取|担当|記入者|guardian", re.IGNORECASE)
_WHETHER_HERE = re.compile(
    "(?:同行|同伴|一緒|避難)(?:に?避難)?(?:の?有無|して(?:いる|います)か?|ですか)?[?]?|(?:ここ|.*避難所|一緒)に(?:いる|います)か?[?]?"
)
_WHEREABOUTS = words("現在地 所在地 場所 whereabouts")


def _as_a_members(heading: str, person: str, item: str, cells: Sequence[str] = ()) -> Column:
    if not item:
        item = "氏名"
        own = Column(heading, "name", guessed=True)
    elif _WHETHER_HERE.fullmatch(item):
        item = "避難の有無"
        own = Column(heading, "seen")
    elif tidy(item) in _WHEREABOUTS:
        item = "現在地"
        own = Column(heading, "location")
    else:
        own = column_for(item)
    own = checked(own, list(cells))
    return Column(heading, MEMBER, own.circle, own.choice, member=Member(person, item, own.field))


def _is_known(heading: str) -> bool:
    return column_for(heading).field is not None and not column_for(heading).guessed


def _declared(columns: list[Column], n: int) -> MemberHeading:
    """For a column that the user says is a member's. In 配偶者生年月日, the longest known ending is the item."""
    text = without_item_number(columns[n].heading)
    if found := member_heading(text):
        return found
    start = next((m for m in range(len(text) - 1) if _is_known(text[m:])), len(text))
    person = text[:start].strip(" の_")
    item = text[start:]
    earlier = [column.member.person for column in columns[:n] if column.member]
    if not person and earlier and column_for(item).field not in ("name", "family_name"):
        return MemberHeading(earlier[-1], item)
    return MemberHeading(person or f"column {n}", item)


def places_by_person(columns: list[Column]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for n, column in enumerate(columns):
        if column.member:
            places.setdefault(column.member.person, []).append(n)
    return places


def _take_in_what_follows(columns: list[Column], corrected: set[int]) -> None:
    """As in 家族1氏名, 続柄, 生年月日, 家族2氏名, 続柄, 生年月日."""
    headings = [tidy(column.heading) for column in columns]
    for n in range(1, len(columns)):
        member = columns[n - 1].member
        column = columns[n]
        if not member or column.member or n in corrected or column.field in ("name", "ignore") or not column.heading:
            continue
        theirs = [each for each in columns if each.member and each.member.person == member.person]
        if any(each.member and tidy(each.member.item) == headings[n] for each in theirs):
            continue
        # After the last of several members, a heading that comes only once is the row's own.
        is_of_a_person = len(places_by_person(columns)) == 1 and column.field in _PERSONAL | _PARTS_OF_A_DATE | {"kana"}
        follows_unnumbered = member.item == columns[n - 1].heading
        of_the_row = {each.field for each in columns[:n]}
        if (
            headings.count(headings[n]) > 1
            or column.field == "relationship"
            or (is_of_a_person and (follows_unnumbered or column.field in of_the_row))
            or (column.field == "contact" and follows_unnumbered and member.field == "relationship")
        ):
            columns[n] = _as_a_members(column.heading, member.person, column.heading)
        elif is_of_a_person and not of_the_row.isdisjoint(_PERSONAL):
            # It could be either's, and so is kept as a remark.
            columns[n] = Column(column.heading, MEMBER, member=Member(member.person, f"家族の{column.heading}", None))


def _are_whom_to_call(columns: list[Column]) -> bool:
    """Beside the row's own person, someone has a phone number or an address, but no age or sex."""
    has_its_own = any(
        not each.member and (each.field in NAMES or "名" in each.heading[-2:])
        for each in columns
        if each.field != "location"
    )
    people = []
    for places in places_by_person(columns).values():
        people.append({columns[n].own_field for n in places})
    return has_its_own and any(fields & {"contact", "address"} and not fields & _PERSONAL for fields in people)


def _is_with_the_household(own: list[Column], everyone: list[Column]) -> bool:
    fields = {column.own_field for column in own}
    names = [column for column in own if column.own_field in NAMES]
    if not names or any(_NOT_HERE.search(column.heading) for column in names):
        return False
    if any(column.member and is_anyones_name(column.member.item) for column in names):
        return False
    if not fields.isdisjoint(ABOUT_BEING_SEEN):
        return True
    before = everyone[: everyone.index(own[0])]
    question = next((column.heading for column in reversed(before) if not column.member), "")
    if _ASKS_WHO_IS_NOT_HERE.search(question):
        return False
    if any(
        column.field in FORM_2_ONLY or (column.field in NAMES and _IN_SOMEONES_CARE.search(column.heading))
        for column in everyone
    ):
        return False
    return not fields.isdisjoint(_PERSONAL) or not _are_whom_to_call(everyone)


def _drop_doubtful_numbers(found: dict[int, Column], bare: set[int], cells: list[list[str]]) -> None:
    """氏名1 and 氏名2 may be one person's two names, and 住所2 the second line of an address."""
    names = [n for n in bare if found[n].own_field in NAMES]
    are_full_names = all(len(cell.split()) > 1 for n in names for cell in cells[n] if cell.strip())
    are_people = are_full_names or any(found[n].own_field in _PERSONAL for n in bare)
    for n in sorted(bare):
        member = found[n].member
        before = found[n - 1].member if n - 1 in found else None
        follows_their_own = member and before and member.person == before.person
        if not are_people or (found[n].own_field in ("contact", *ADDRESS_PARTS) and not follows_their_own):
            del found[n]


def _asked_again(columns: list[Column], n: int) -> MemberHeading | None:
    """As in 氏名, 年齢, 氏名, 年齢, where a form has the same questions for each person."""
    if columns[n].field not in ("name", "family_name"):
        return None
    headings = [tidy(column.heading) for column in columns]
    first = headings.index(headings[n])
    end = next((m for m in range(first, n) if columns[m].field in _PERSONAL), None)
    if end is None or _NOT_HERE.search(columns[n - 1].heading) or _WHOM_TO_CALL.search(columns[n - 1].heading):
        return None
    asked = headings[first : end + 1]
    has_a_relative = "relationship" in {each.field for each in columns[n:]} - {each.field for each in columns[:n]}
    if headings[n : n + len(asked)] != asked or (has_a_relative and headings.count(headings[n]) == 2):
        return None
    return MemberHeading(f"column {n}", without_item_number(columns[n].heading))


def _numbered(columns: list[Column], corrected: set[int], rows: Sequence[list[str]]) -> dict[int, Column]:
    cells = [cells_in_column(rows, n) for n in range(len(columns))]
    abouts = member_headings([without_item_number(column.heading) for column in columns])
    found = {}
    bare = set()
    for n, column in enumerate(columns):
        about = abouts[n] or _asked_again(columns, n)
        is_decided = column.field == "ignore" or (n in corrected and column.field in NAMES | {None, MEMBER})
        # As 名前2 is in Microsoft Forms, where 名前 is taken.
        is_the_rows_name = column.field == "name" and column_for(column.heading).field is None
        if not is_decided and not is_the_rows_name and about:
            found[n] = _as_a_members(column.heading, about.person, about.item, cells[n])
            if n in corrected:
                found[n] = found[n]._replace(member=Member(about.person, about.item, column.field))
            if about.is_bare:
                bare.add(n)
    _drop_doubtful_numbers(found, bare, cells)
    return found


def settle_members(columns: list[Column], corrected: set[int], rows: Sequence[list[str]]) -> None:
    """`corrected` are the columns that the user has named, and `rows` the first few under the headings."""
    settled = list(columns)
    for n in sorted(corrected):
        if columns[n].field == MEMBER:
            about = _declared(settled, n)
            settled[n] = _as_a_members(columns[n].heading, about.person, about.item)
    for n, column in _numbered(columns, corrected, rows).items():
        settled[n] = column
    for places in places_by_person(settled).values():
        if not any(settled[n].own_field in NAMES for n in places):
            for n in places:
                settled[n] = Column(columns[n].heading, None) if columns[n].field == MEMBER else columns[n]
    _take_in_what_follows(settled, corrected)
    for places in places_by_person(settled).values():
        is_declared = any(columns[n].field == MEMBER for n in places)
        is_a_member = is_declared or _is_with_the_household([settled[n] for n in places], settled)
        for n in places:
            if is_a_member:
                columns[n] = settled[n]
            elif n not in corrected and not columns[n].restricts:
                columns[n] = Column(columns[n].heading, None)
