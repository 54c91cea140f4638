"""What the clerk says about a roster, where the file alone does not show who was seen alive."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from shared.problems import invalid
from shared.rosters.words.marks import word_of
from shared.rosters.words.status_words import Meaning
from shared.translations.phrases import Term, _

MOST_STATUSES = 500
LONGEST_STATUS = 300
# A meaning may be given by its key or by its Japanese word.
MEANINGS: dict[Meaning, Term] = {
    "alive": Term("生存", "Seen alive"),
    "uninjured": Term("無事", "Seen, and unhurt"),
    "injured": Term("負傷", "Seen, and injured"),
    "deceased": Term("死亡", "Confirmed dead"),
    "missing": Term("安否不明", "Not seen"),
}
_BY_SPELLING = {spelling: meaning for meaning, name in MEANINGS.items() for spelling in (meaning, name.japanese)}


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
            _(
                "Give the meanings of {most_statuses} values at most, of {longest_status} characters each.",
                most_statuses=MOST_STATUSES,
                longest_status=LONGEST_STATUS,
            ),
        )
    meanings: dict[str, Meaning] = {}
    for value, spelling in statuses.items():
        if spelling not in _BY_SPELLING:
            offered = ", ".join(f"{meaning} ({name.japanese})" for meaning, name in MEANINGS.items())
            raise invalid(
                "statuses", _("Give the meaning of {value} as one of: {offered}", value=value, offered=offered)
            )
        if not word_of(value):
            raise invalid("statuses", _("A blank cannot be given a meaning."))
        if meanings.setdefault(word_of(value), _BY_SPELLING[spelling]) != _BY_SPELLING[spelling]:
            raise invalid("statuses", _("{value} is given two meanings. Give one.", value=value))
    return meanings
