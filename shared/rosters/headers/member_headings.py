"""Headings about a further person in the same row, as a form with one row for each household has: 家族1氏名."""

import re
from collections import Counter
from typing import NamedTuple

from shared.japanese.folding import narrow
from shared.japanese.numerals import arabic_numerals
from shared.memo import memoized

_LONGEST = 80
_TOGETHER = "(?:一緒|いっしょ|共|とも)に(?:避難(?:した|している|する|された|されている)|来た|いる)"
_COMPANION = (
    rf"{_TOGETHER}(?:ご?家族|方|人)|ご?同[行伴]の?(?:ご?家族|者|の方)|お連れ様|companion|accompanying (?:person|family)"
)
_WHO = re.compile(
    rf"{_COMPANION}|(?:避難(?:した|している)?|同居|世帯)?の?[ごお]?"
    "(?:家族構成|家族|世帯構成員|世帯員|構成員|同居[人者]|避難者|子ども|こども|子供|子様|子さん|子(?!メ)|メンバー)様?"
    r"|(?<![a-z])(?:(?:family|household) ?members?|member|family|child|dependent|person|evacuee)(?![a-z])",
    re.IGNORECASE,
)
_IS_A_COMPANION = re.compile(_COMPANION, re.IGNORECASE)
_NUMBER = re.compile(
    r"(?:その|no\.? ?|#|第)?(?:(?<!\d)(\d{1,2})(?![\d桁歳才次])(人目|名目|st|nd|rd|th)?"
    "|([一二三四五六七八九十]+)(?:人目|名目))(?:の方)?",
    re.IGNORECASE,
)
_LETTER = re.compile("[A-J](?![A-Za-z])|[一二三四五六七八九十](?![覧緒同般時人次])")
_JOINTS = re.compile(r"[(\[【<][ の]*[)\]】>]|^(?:[ _:.・/、\-の]|'s)+|[ _:.・/、\-の]+$")


class MemberHeading(NamedTuple):
    person: str
    # What is left of the heading: 氏名, or nothing.
    item: str
    # Nothing but a number says that it is about another person, as in 氏名2.
    is_bare: bool = False


def _item(text: str) -> str:
    return _JOINTS.sub("", _JOINTS.sub("", text))


def _without(text: str, found: re.Match[str]) -> str:
    return text[: found.start()] + text[found.end() :]


def _label(who: re.Match[str]) -> str:
    return who[0].lower().lstrip("のごお")


@memoized
def member_heading(heading: str) -> MemberHeading | None:
    """`heading` has no item number."""
    text = narrow(heading[: _LONGEST + 1])
    if len(text) > _LONGEST:
        return None
    who = _WHO.search(text)
    rest = _without(text, who) if who else text
    label = _label(who) if who else ""
    if number := _NUMBER.search(rest):
        is_bare = not (who or number[2] or number[3])
        if is_bare and (rest[number.end() :].strip(")]】") or not number.start()):
            return None
        return MemberHeading(label + (number[1] or arabic_numerals(number[3])), _item(_without(rest, number)), is_bare)
    if who and (letter := _LETTER.match(rest, who.start())):
        return MemberHeading(label + letter[0], _item(_without(rest, letter)))
    # 家族氏名 with no number is as often the next of kin.
    return MemberHeading(label, _item(rest)) if who and _IS_A_COMPANION.fullmatch(who[0]) else None


def member_headings(headings: list[str]) -> list[MemberHeading | None]:
    """A form may ask 家族氏名 several times. Its export then repeats the heading, or numbers all but the first."""
    alone = [member_heading(heading) for heading in headings]
    numbered = {(each.person.rstrip("0123456789"), each.item) for each in alone if each and each.person[-1].isdigit()}
    found = []
    turns = Counter[str]()
    for heading, about in zip(headings, alone, strict=True):
        turns[heading] += 1
        text = narrow(heading[:_LONGEST])
        who = _WHO.search(text)
        if who and (about is None or about.person == _label(who)):
            item = _item(_without(text, who))
            if turns[heading] > 1:
                about = MemberHeading(f"{_label(who)}, turn {turns[heading]}", item)
            elif headings.count(heading) > 1 or (_label(who), item) in numbered:
                about = MemberHeading(_label(who), item)
        found.append(about)
    return found


def is_a_members_label(heading: str) -> bool:
    """Such as 家族1 or 2人目, above that person's headings."""
    found = member_heading(heading)
    return found is not None and not found.item


def names_a_member(heading: str) -> bool:
    found = member_heading(heading)
    return found is not None and bool(re.search("^$|氏名|名前|姓|name", found.item, re.IGNORECASE))
