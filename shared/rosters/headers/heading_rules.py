"""What one kind of list may change about how its tables are read."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from shared.rosters.headers.headings import Column, Corrections
from shared.rosters.headers.shelter_columns import read_roster_headings


class HeadingRules(NamedTuple):
    """As they stand, they are those of a roster."""

    # Takes the headings, the corrections, the place of the first column, and the first few rows.
    read: Callable[[list[str], Corrections, int, Sequence[list[str]]], list[Column]] = read_roster_headings
    # Such a heading changes the meaning of those under it, and never starts a second table beside the first.
    is_set_apart: Callable[[str], bool] = lambda _: False
    # Those that this kind reads, and an entry has no place for.
    further_fields: tuple[str, ...] = ()
    # Where a household has one row, each member has these from it, as they have its address.
    fields_of_a_household: tuple[str, ...] = ()
    # If so, they are masked as the file is read, before anything can keep or quote one.
    masks_personal_numbers: bool = False
