"""A structure, as all of its searches leave it. Pure functions.

Hazards and the count of the missing belong to the structure, and no team loses them by not knowing of them.
Each team counts only those whom it brought out itself.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from uuid import UUID

from msgspec.structs import replace

from services.situation import fields
from services.situation.rescue.searches import HAZARDS, Amendment, NewSearch, Search, State, Structure, read_search
from shared.japanese.folding import fold
from shared.problems import invalid
from shared.translations.phrases import _


def _number(missing: str | None) -> int | None:
    digits = (missing or "").removesuffix("?")
    return int(digits) if digits else None


def _is_lower(said: str | None, known: str | None) -> bool:
    new, old = _number(said), _number(known)
    return new is not None and old is not None and new < old


def _count_after(known: str | None, said: str | None) -> str | None:
    """A lower count may be only of those whom this team saw, or of those still inside."""
    if said is None or _is_lower(said, known):
        return known
    if said == "?" and known:
        return known.removesuffix("?") + "?"
    return said


def _with_hazards(known: Structure, search: Search, gone: Collection[str]) -> Structure:
    others = {each.key: each for each in known.other_hazards if each.key not in gone}
    if search.own_hazard.key:
        others[search.own_hazard.key] = search.own_hazard
    keys = tuple(key for key in HAZARDS if key in search.hazards or (key in known.hazards and key not in gone))
    return replace(known, hazards=keys, other_hazards=tuple(others.values()))


def _hazards_of(search: Search) -> set[str]:
    return {*search.hazards, search.own_hazard.key}


def _recorded_structure(searches: Sequence[Search]) -> Structure:
    known = max((each.whole for each in searches), key=lambda whole: whole.revision, default=Structure())
    if known.revision:
        return known
    for search in searches:
        known = replace(_with_hazards(known, search, ()), missing=_count_after(known.missing, search.missing))
    return replace(known, revision=sum(each.revision for each in searches))


def _sum(counts: Iterable[int | None]) -> int | None:
    given = [each for each in counts if each is not None]
    return sum(given) if given else None


def _brought_out(searches: Iterable[Search]) -> int:
    return sum((each.rescued or 0) + (each.dead or 0) for each in searches)


def _in_order(searches: Sequence[Search]) -> list[Search]:
    """Those under way, and then the last to end, in whatever order they were recorded."""
    return sorted(searches, key=lambda each: (not each.ended_at, each.ended_at or each.started_at))[::-1]


def structure_of(searches: Sequence[Search]) -> Structure:
    """From its searches as they are stored, the first recorded first."""
    known = _recorded_structure(searches)
    last = _in_order(searches)[0]
    out = _brought_out(searches)
    at_work = [each for each in searches if not each.ended_at]
    count = _number(known.missing)
    is_certain = count is not None and not (known.missing or "").endswith("?") and out <= count
    state: State = "search_again"
    if at_work:
        state = "under_way"
    elif last.entry_allowed and is_certain and out == count:
        state = "complete"
    inside = None if known.missing is None else "?"
    if count is not None and is_certain:
        inside = str(count - out)
    elif count is not None and out < count:
        inside = f"{count - out}?"
    return replace(
        known,
        state=state,
        entry_allowed=all(each.entry_allowed for each in at_work or [last]),
        rescued=_sum(each.rescued for each in searches),
        dead=_sum(each.dead for each in searches),
        inside=inside,
    )


def with_current_state(searches: Sequence[Search]) -> list[Search]:
    """The first has the structure's state. No other is `complete` unless the structure is."""
    whole = structure_of(searches)
    first, *earlier = _in_order(searches)
    found = [replace(first, whole=whole, state=whole.state)]
    for search in earlier:
        is_outdated = search.state == "complete" and whole.state != "complete"
        found.append(replace(search, whole=whole, state="search_again" if is_outdated else search.state))
    return found


def read_search_of_structure(
    said: Amendment, others: Sequence[Search], known: Structure, now: datetime
) -> dict[str, object]:
    """A team that gives no count of the missing works to the structure's."""
    if others and said.missing in (None, ""):
        said = replace(said, missing=known.missing)
    return read_search(said, now)


def search_repeated_by(new: NewSearch, searches: Sequence[Search], now: datetime) -> Search | None:
    """The same team's, with the same start. A start that is left blank may be that of any of them."""
    if any(each.id == new.id for each in searches):
        return None
    started_at = fields.past_time("started_at", new.started_at, now)
    team = fold(new.team).replace(" ", "")
    its_own = (each for each in searches if fold(each.team).replace(" ", "") == team)
    return next((each for each in its_own if started_at in (None, each.started_at)), None)


def _missing_after(
    known: Structure, others: Sequence[Search], old: Search | None, new: Search, said: Amendment
) -> str | None:
    if said.recounted or all(_number(each.missing) is None for each in others):
        return new.missing
    has_seen_the_structure = said.structure_revision is not None
    if old and new.missing == old.missing and not has_seen_the_structure:
        return known.missing
    if has_seen_the_structure and _is_lower(new.missing, known.missing):
        raise invalid(
            "missing",
            _(
                "Another team has reported {missing} missing in this structure, with those brought out. "
                "Give the whole number, not those left. If it has really proved lower, mark it as recounted.",
                missing=known.missing,
            ),
        )
    return _count_after(known.missing, new.missing)


def apply_to_structure(searches: Sequence[Search], new: Search, said: Amendment) -> Search:
    """A new or amended search as it is to be stored, with what it makes of the structure."""
    known = _recorded_structure(searches)
    old = next((each for each in searches if each.id == new.id), None)
    others = [each for each in searches if each.id != new.id]
    taken_back = _hazards_of(old).difference(*map(_hazards_of, others)) if old else set()
    whole = _with_hazards(known, new, {*taken_back, *said.cleared_hazards})
    missing = _missing_after(known, others, old, new, said)
    out = _brought_out([*others, new])
    count = _number(missing)
    counts_changed = not old or missing != known.missing or _brought_out([new]) > _brought_out([old])
    if counts_changed and count is not None and out > count and missing == str(count):
        raise invalid(
            "missing",
            _(
                "With the other teams', {out} have been brought out, which is more than the {count} missing. "
                "Count only this team's rescued and dead, and count all of them among the missing.",
                out=out,
                count=count,
            ),
        )
    return replace(new, hazards=[*whole.hazards], whole=replace(whole, missing=missing, revision=known.revision + 1))


def changes_nothing(searches: Sequence[Search], old: Search, new: Search) -> bool:
    known = _recorded_structure(searches)
    return replace(new, whole=old.whole) == old and replace(new.whole, revision=known.revision) == known


def move_to_new_structure(search: Search, number: int) -> Search:
    """As the first search of another structure. It keeps the hazards that it has, since they may be its own."""
    moved = replace(search, structure=number, revision=search.revision + 1, whole=Structure())
    return replace(moved, whole=_recorded_structure([moved]))


def remaining_search_to_save(searches: Sequence[Search], leaving: UUID) -> Search:
    """One of the remaining searches, with the next revision. Storing it makes pages from before the move stale."""
    others = [each for each in searches if each.id != leaving]
    return replace(
        others[0], whole=replace(_recorded_structure(others), revision=_recorded_structure(searches).revision + 1)
    )
