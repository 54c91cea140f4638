"""A form that edits something which others may edit too.

The form carries the revision that it was opened on, and the store refuses any other. The form then comes back with
the other's changes in the fields that this user left alone, and asks about those that both have changed.
A field named `group:option` is one tick box of a group.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import msgspec

from shared.problems import Problem
from shared.translations.phrases import _
from shared.web import three_way_merge
from shared.web.page_form import PageForm
from shared.web.three_way_merge import Difference, fingerprint, fingerprints

TICKED = "yes"
_MINE = "mine"
_THEIRS = "theirs:"
_CHANGED = _("Someone else changed this first, and yours has not been stored. Check what is below, and send it again.")
_UNDECIDED = _("Someone else has changed the same field. Choose which is right.")
_USED = _(
    "This page has already recorded something else, and this was not stored. Sending it again makes a second one."
)


class Edit(NamedTuple):
    """For the macros of editing.html."""

    form: PageForm
    revision_field: str
    revision: str
    seen: str
    differences: list[Difference]

    def fingerprint(self, text: str) -> str:
        return fingerprint(text)


def _get(form: PageForm, name: str) -> str:
    group, is_a_box, option = name.partition(":")
    if is_a_box:
        return TICKED if option in form.all(group) else ""
    return form.get(name)


def _put(form: PageForm, name: str, value: str) -> None:
    group, is_a_box, option = name.partition(":")
    if is_a_box:
        others = [each for each in form.all(group) if each != option]
        form.put_all(group, [*others, option] if value else others)
    else:
        form.put_all(name, [value] if value else [])


def _seen_fingerprints(form: PageForm) -> dict[str, str]:
    """The fingerprints that the form was opened with. Without them, every filled field counts as this user's work."""
    try:
        return msgspec.json.decode(form.get("seen"), type=dict[str, str])
    except msgspec.DecodeError:
        return {}


def _edit(form: PageForm, stored: Mapping[str, str], revision: object, field: str, found: list[Difference]) -> Edit:
    return Edit(form, field, str(revision), msgspec.json.encode(fingerprints(stored)).decode(), found)


def begin(stored: Mapping[str, str], revision: object, revision_field: str = "revision") -> Edit:
    form = PageForm()
    for name, value in stored.items():
        _put(form, name, value)
    return _edit(form, stored, revision, revision_field, [])


def go_on(form: PageForm, stored: Mapping[str, str], revision: object, revision_field: str = "revision") -> Edit:
    """Continues the edit of a form that has come back without being stored."""
    is_stale = form.get(revision_field, str(revision)) != str(revision)
    seen = _seen_fingerprints(form) if is_stale else fingerprints(stored)
    undecided = form.all("undecided")
    mine = {name: _get(form, name) for name in (*stored, *seen, *undecided)}
    found = three_way_merge.differences(seen, mine, stored, undecided)
    for each in found:
        if not each.clash:
            _put(form, each.name, each.theirs)
    if is_stale:
        form.errors = form.errors | {"": _CHANGED}
        form.status = 409
    return _edit(form, stored, revision, revision_field, found)


def has_seen(form: PageForm, stored: Mapping[str, str]) -> bool:
    return bool(form.get("seen")) and _seen_fingerprints(form) == fingerprints(stored)


def take_choices(form: PageForm) -> None:
    """A field that was typed in again is not overwritten by the choice made for its earlier value."""
    left = []
    for name in form.all("undecided"):
        choice = form.get(f"choice.{name}")
        if choice.startswith(_THEIRS) and fingerprint(_get(form, name)) == form.get(f"shown.{name}"):
            _put(form, name, choice.removeprefix(_THEIRS))
        elif choice != _MINE:
            left.append(name)
    form.put_all("undecided", left)


def require_choices(form: PageForm) -> None:
    take_choices(form)
    if form.all("undecided"):
        raise Problem(409, "changed", _UNDECIDED)


@contextmanager
def used_once() -> Iterator[None]:
    """For a form that creates something, and may be sent again with other content after Back."""
    try:
        yield
    except Problem as problem:
        if problem.code == "id_reused":
            raise Problem(409, problem.code, _USED) from None
        raise
