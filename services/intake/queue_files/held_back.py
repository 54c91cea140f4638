"""A file must not publish someone while their refusal or protection stays behind on the terminal. Pure functions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple
from uuid import UUID

from services.intake.entries.queued_entries import Queued, submission_of
from shared.forms.form import LIMITS, Form
from shared.forms.remarks import asks_for_protection, reads_as_a_limit
from shared.japanese.names import name_key
from shared.messages.questions import WorkingAccount
from shared.problems import Problem
from shared.records.consent import is_restriction
from shared.records.entry import Consent
from shared.web.validation import decode_json


class _Wishes(NamedTuple):
    is_protected: bool
    is_limited: bool
    consent: Consent

    @property
    def restrict_someone_close(self) -> bool:
        answers = (self.consent.family, self.consent.acquaintance)
        return self.is_protected or self.is_limited or any(map(is_restriction, answers))


def _wishes_in(form: Form) -> _Wishes:
    remarks = (form.remarks or "")[: LIMITS["remarks"]]
    is_protected = bool(form.protected or asks_for_protection(remarks))
    return _Wishes(is_protected, reads_as_a_limit(remarks), form.consent or Consent())


def _who(queued: Queued, form: Form) -> list[str | UUID]:
    """Entries that share one of these may be about one person."""
    names = [name_key(name[: LIMITS["name"]]) for name in (form.name, form.kana, form.alias) if name]
    return [each for each in (*names, form.id, queued.follows) if each]


def _can_be_stored(queued: Queued, typist: WorkingAccount | None) -> bool:
    if typist is None:
        return False
    try:
        submission_of(queued, typist.account, None)
    except Problem:
        return False
    return True


def entries_to_hold_back(entries: Sequence[Queued], typists: Mapping[str, WorkingAccount]) -> set[UUID]:
    """An entry that protects, or asks the same as the one that cannot be stored, is the shelter's second try."""
    forms: list[tuple[Queued, Form]] = []
    for queued in entries:
        with suppress(Problem):
            forms.append((queued, decode_json(queued.entry, Form)))
    left_behind: dict[str | UUID, set[_Wishes]] = defaultdict(set)
    for queued, form in forms:
        if _wishes_in(form).restrict_someone_close and not _can_be_stored(queued, typists.get(queued.user)):
            for each in _who(queued, form):
                left_behind[each].add(_wishes_in(form))
    held_back: set[UUID] = set()
    for queued, form in forms:
        own = _wishes_in(form)
        asks_otherwise = any(not left_behind[each] <= {own} for each in _who(queued, form))
        if not own.is_protected and (asks_otherwise or queued.follows in held_back) and form.id:
            held_back.add(form.id)
    return held_back
