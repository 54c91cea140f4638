"""The other names that one typed name stands for, such as a former surname beside it. Pure functions."""

import re

from msgspec.structs import replace

from shared.japanese.folding import narrow
from shared.matching.names import Name

_FORMER = "旧姓"
_LONGEST_HALF = 3
_MOST_NAMES = 8
_AGE = re.compile(r"\(?\d+ ?[歳才代]\)?")
_BETWEEN_NAMES = re.compile("[、/]|または|又は")
_FORMER_WITHOUT_BRACKETS = re.compile(rf"(?<!\(){_FORMER}[^()]+$")
_IN_BRACKETS = re.compile(rf"([^()]+)\( *({_FORMER}|通称)?[: ]*([^()]+)\)([^()]*)")


def _endings(name: str) -> list[str]:
    """Its given name is one of these."""
    return [name[-length:] for length in range(1, min(len(name), _LONGEST_HALF + 1))]


def _names_in_one(typed: str) -> list[str]:
    found = _IN_BRACKETS.fullmatch(_FORMER_WITHOUT_BRACKETS.sub(r"(\g<0>)", typed))
    if found is None:
        return [typed]
    before, inside, after = found[1].strip(), found[3].strip(), found[4].strip()
    if after:
        return [f"{before} {after}", f"{inside} {after}"]
    if " " in inside or (found[2] != _FORMER and len(inside) > _LONGEST_HALF):
        return [before, inside]
    given_names = before.split()[-1:] if " " in before else _endings(before)
    return [before, inside, *(f"{inside} {given}" for given in given_names)]


def other_names(typed: str) -> list[str]:
    """山田 菊枝（旧姓 浜野） is also 浜野 菊枝. Empty for a plain name."""
    plain = narrow(typed)
    names = [name for each in _BETWEEN_NAMES.split(_AGE.sub(" ", plain)) for name in _names_in_one(each.strip())]
    return [name for name in dict.fromkeys(names) if name and name != plain][:_MOST_NAMES]


def is_only_a_surname(alias: str) -> bool:
    return alias.startswith(_FORMER) or len(alias) <= _LONGEST_HALF


def with_former_names(name: Name) -> Name:
    """An entry's alias that is only a surname goes with its given name."""
    if not (name.aliases and name.written):
        return name
    surnames = [alias.removeprefix(_FORMER) for alias in name.aliases if is_only_a_surname(alias)]
    given_names = [name.given] if name.given else _endings(name.written[0])
    whole = [surname + given for surname in surnames for given in ("", *given_names)]
    return replace(name, aliases=tuple(dict.fromkeys([*name.aliases, *whole])))
