"""What the clerk says about a roster, where the file alone does not show who was seen alive."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from shared.problems import Phrase, invalid
from shared.rosters.marks import word_of
from shared.rosters.status_words import Meaning

MOST_STATUSES = 500
LONGEST_STATUS = 300
# A meaning may be given by its key or by its Japanese word.
MEANINGS: dict[Meaning, Phrase] = {
    "alive": Phrase("生存", "Seen alive"),
    "uninjured": Phrase("無事", "Seen, and unhurt"),
    "injured": Phrase("負傷", "Seen, and injured"),
    "deceased": Phrase("死亡", "Confirmed dead"),
    "missing": Phrase("安否不明", "Not seen"),
}
_BY_SPELLING = {spelling: meaning for meaning, name in MEANINGS.items() for spelling in (meaning, name.ja)}


class Clarifications(NamedTuple):
    # From a status, as the roster words it, to what it means.
    statuses: Mapping[str, str] = MappingProxyType({})
    # Everyone listed was seen, although the list looks like a register.
    all_seen: bool = False


def read_meanings(statuses: Mapping[str, str]) -> dict[str, Meaning]:
    """The keys are folded, so that one answer serves every width and spacing of a value."""
    if len(statuses) > MOST_STATUSES or any(len(value) > LONGEST_STATUS for value in statuses):
        raise invalid(
            "statuses",
            f"状態の意味は{MOST_STATUSES}件、値は{LONGEST_STATUS}文字までです。",
            f"Give the meanings of {MOST_STATUSES} values at most, of {LONGEST_STATUS} characters each.",
        )
    meanings: dict[str, Meaning] = {}
    for value, spelling in statuses.items():
        if spelling not in _BY_SPELLING:
            offered = ", ".join(f"{meaning} ({name.ja})" for meaning, name in MEANINGS.items())
            raise invalid(
                "statuses",
                f"「{value}」の意味は次のいずれかにしてください: {offered}",
                f"Give the meaning of {value} as one of: {offered}",
            )
        if not word_of(value):
            raise invalid("statuses", "空欄の意味は指定できません。", "A blank cannot be given a meaning.")
        if meanings.setdefault(word_of(value), _BY_SPELLING[spelling]) != _BY_SPELLING[spelling]:
            raise invalid(
                "statuses", f"「{value}」の意味を1つにしてください。", f"{value} is given two meanings. Give one."
            )
    return meanings
