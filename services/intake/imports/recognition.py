"""Whether a file is an earlier list again, and what each of its rows then is. Pure functions.

In doubt a row is someone new, since a duplicate can be merged afterwards.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple
from uuid import UUID

from msgspec.structs import replace

from services.intake.imports.row_pairs import Pair, group_by, may_continue, pair_rows
from services.intake.listed_rows import Earlier, ListedRow, Location

Verdict = Literal["new", "changed", "same"]
# This many people in common are no coincidence: a few at the same place, or many at any place.
_A_FEW, _MANY = 3, 10
_MOST_BOUND = 5


class Uploader(NamedTuple):
    sender: int
    is_an_organiser: bool
    is_on_the_internet: bool

    def may_see(self, row: ListedRow) -> bool:
        """A clerk sees back only what they entered, and on the internet nobody who is hidden."""
        return self.is_an_organiser or (row.sender == self.sender and not (row.is_private and self.is_on_the_internet))

    def may_know_of(self, row: ListedRow) -> bool:
        """Whether the uploader may learn that the row is on a list, having shown that they hold a copy of it."""
        return self.may_see(row) or not row.is_private


class EarlierList(NamedTuple):
    rows: list[ListedRow]
    # The very same file, read as the same number of people.
    is_this_file: bool


class Copy(NamedTuple):
    """`comparable` are the rows of the earlier list that the file's rows may be."""

    earlier: EarlierList
    comparable: list[ListedRow]
    is_in_full: bool


class Comparison(NamedTuple):
    """`verdict` and `is_doubtful` are shown to the uploader. To them, a row that they may not know of is new."""

    verdict: Verdict
    # The row as it is to be entered: its person, and a location that it keeps.
    person: UUID | None = None
    kept_location: Location | None = None
    same_as: Earlier | None = None
    is_the_same_stay: bool = False
    # It is like a row that has gone from the list, but cannot be taken for it.
    is_doubtful: bool = False
    # Those of such rows with which it shares its restrictions.
    may_be: tuple[Earlier, ...] = ()


NEW = Comparison("new")


def _is_the_whole_list(pairs: list[Pair], length: int, earlier: EarlierList, present: int) -> bool:
    """The file holds over half of the list. The fewer its people, the more must agree."""
    named = [pair for pair in pairs if pair.new.is_named]
    is_elsewhere = 2 * sum(pair.are_at_two_places for pair in pairs) > len(pairs)
    if earlier.is_this_file:
        return not is_elsewhere or len(named) >= _A_FEW or any(pair.are_born_alike for pair in pairs)
    if 2 * len(pairs) <= present:
        return False
    if is_elsewhere:
        return len(named) >= _MANY or sum(pair.are_born_alike for pair in pairs) >= _A_FEW
    is_about_as_long = 2 * len(pairs) > length
    return len(named) >= _A_FEW or all(
        pair.new.is_dead == pair.old.is_dead
        and (pair.new.who == pair.old.who or (pair.are_born_alike and not pair.contradictions))
        and (pair.new.place == pair.old.place or is_about_as_long)
        for pair in pairs
    )


def _pairs_of_an_excerpt(pairs: list[Pair], counted: list[Pair], length: int, uploader: Uploader) -> list[Pair]:
    """The file is a small part of the list. A name alone is then as likely to be a newcomer's."""

    def fits(pair: Pair) -> bool:
        return not (pair.are_at_two_places or pair.contradictions or pair.new.is_dead != pair.old.is_dead)

    named = [pair for pair in counted if pair.new.is_named and fits(pair)]
    if len(named) >= _MANY and 2 * len(named) > length:
        return [pair for pair in pairs if pair.new.is_named and fits(pair)]
    certain = [pair for pair in named if pair.are_born_alike and uploader.may_see(pair.old)]
    return certain if 2 * len(certain) > length else []


def copy_of(rows: Sequence[ListedRow], earlier: EarlierList, uploader: Uploader) -> Copy | None:
    """None if the rows are neither that list again, nor a part of it."""
    pairs = pair_rows(rows, earlier.rows, earlier.rows if earlier.is_this_file else ())
    # Someone hidden must not tip the balance, or the verdicts on the others would show that they are on the list.
    known = [row for row in earlier.rows if uploader.may_know_of(row)]
    counted = [pair for pair in pairs if uploader.may_know_of(pair.old)] if known else pairs
    present = sum(not row.is_absent for row in known or earlier.rows)
    if _is_the_whole_list(counted, len(rows), earlier, present):
        return Copy(earlier, earlier.rows, is_in_full=True)
    excerpt = _pairs_of_an_excerpt(pairs, counted, len(rows), uploader)
    return Copy(earlier, [pair.old for pair in excerpt], is_in_full=False) if excerpt else None


def _compare_pair(new: ListedRow, old: ListedRow, uploader: Uploader) -> Comparison:
    is_silent_on_the_place = new.location is None and new.is_dead == old.is_dead
    is_at_the_same_place = is_silent_on_the_place or new.location == old.location
    verdict: Verdict = "same" if new.says_the_same_as(old) and is_at_the_same_place and not old.is_absent else "changed"
    return Comparison(
        verdict if uploader.may_know_of(old) else "new",
        # If nothing that identifies the person has changed, there is no merge to record.
        person=old.person if new.who == old.who and not new.is_complete else None,
        kept_location=old.location if is_silent_on_the_place and uploader.may_see(old) else None,
        same_as=old.as_earlier(),
        is_the_same_stay=is_at_the_same_place and not (old.is_absent or old.has_left),
    )


def _compare_unpaired(unpaired: list[ListedRow], gone: list[ListedRow], uploader: Uploader) -> dict[int, Comparison]:
    """Finds the new rows that have the name, or the birth date, of a row that has gone."""
    by_name = group_by(gone, lambda row: row.name)
    by_birth_date = group_by(gone, lambda row: (row.birth_date, row.sex))
    doubts = {}
    for row in unpaired:
        alike = by_name.get(row.name, [])[:_MOST_BOUND]
        if row.birth_date:
            alike += by_birth_date.get((row.birth_date, row.sex), [])[:_MOST_BOUND]
        # A refusal that comes with a mended name or birth date must reach the earlier entry too.
        bound = [old for old in alike if may_continue(old, row) or (row.is_private and not old.is_private)]
        if alike:
            may_be = tuple(dict.fromkeys(old.as_earlier() for old in bound))
            doubts[row.position] = Comparison("new", is_doubtful=any(map(uploader.may_know_of, alike)), may_be=may_be)
    return doubts


def _updated_list_row(pair: Pair, comparison: Comparison, again: bool) -> ListedRow:
    new, old = pair
    before = replace(old, position=new.position, before=None)
    if comparison.verdict == "same" and not again:
        if old.stay_and_care is None:  # From now on, a change in these is noticed.
            return replace(before, household=new.household, stay_and_care=new.stay_and_care)
        return before
    person = comparison.person or new.person
    return replace(new, location=new.location or comparison.kept_location, person=person, before=before)


def compare(
    rows: Sequence[ListedRow], copies: Sequence[Copy], uploader: Uploader, again: bool
) -> tuple[dict[int, Comparison], list[ListedRow]]:
    """What is known of each position that is not simply new, and the one list that takes the place of the copies."""
    of_this_file = [row for copy in copies if copy.earlier.is_this_file for row in copy.comparable]
    pairs = pair_rows(rows, [row for copy in copies for row in copy.comparable], of_this_file)
    comparisons = {new.position: _compare_pair(new, old, uploader) for new, old in pairs}
    listed = [_updated_list_row(pair, comparisons[pair.new.position], again) for pair in pairs]
    unpaired = [row for row in rows if row.position not in comparisons]
    paired = {id(pair.old) for pair in pairs}
    gone = []
    for copy in copies:
        for old in copy.earlier.rows:
            if id(old) in paired:
                continue
            if copy.is_in_full and old.is_named and not old.is_absent:
                gone.append(old)
            # A few rows that are sent by themselves say nothing about the others.
            position = old.position if copy.earlier.is_this_file else 0
            listed.append(replace(old, position=position, is_absent=old.is_absent or copy.is_in_full))
    return comparisons | _compare_unpaired(unpaired, gone, uploader), unpaired + listed
