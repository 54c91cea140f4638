"""A call, and the steps that staff take on it. Pure functions."""

from datetime import datetime
from typing import Annotated, Literal, TypeVar
from uuid import UUID

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from services.inquiry.forms import Inquiry, Subject
from shared.problems import Problem, invalid, not_applicable
from shared.records.criteria import AgeCriterion, Criterion
from shared.records.relations import Relation
from shared.translations.phrases import _

State = Literal["to_finish", "to_return", "done"]
Step = Literal["to_return", "take", "release", "not_reached", "done", "watch", "missing_report"]
_Said = Annotated[str, Meta(max_length=1000)] | None
_MOST_STEPS_KEPT = 50


class Caller(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    name: _Said = None
    contact: _Said = None
    address: _Said = None
    relation: Relation | None = None
    reason: _Said = None


class Sought(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Kept as it was said. A date or an age is read only once an inquiry or a report is made of it."""

    name: Criterion = None
    kana: Criterion = None
    birth_date: Criterion = None
    age: AgeCriterion = None
    sex: Criterion = None
    address: Criterion = None
    nationality: Criterion = None
    description: Criterion = None
    municipality: Criterion = None
    last_seen: Criterion = None


_Part = TypeVar("_Part", Caller, Sought)


def filled_in(part: Struct) -> dict[str, str]:
    return {field: text for field, value in asdict(part).items() if value is not None and (text := str(value).strip())}


class Details(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Any one field is enough."""

    inquirer: Caller = Caller()
    subject: Sought = Sought()
    note: Annotated[str, Meta(max_length=1000)] = ""

    def as_fields(self) -> dict[str, str]:
        """Under the names that the counter's form has too."""
        fields = {f"inquirer.{field}": text for field, text in filled_in(self.inquirer).items()}
        fields |= {f"subject.{field}": text for field, text in filled_in(self.subject).items()}
        return fields | ({"note": self.note} if self.note.strip() else {})


class StepTaken(Struct, frozen=True):
    step: Step
    by: str
    at: datetime


class Call(Details, frozen=True, kw_only=True, forbid_unknown_fields=False):
    """`revision` counts the changes to what was said, and `steps` the steps. `history` has the last 50 of those."""

    id: UUID
    logged_at: datetime
    logged_by: str
    state: State = "to_finish"
    taken_by: str | None = None
    revision: int = 1
    steps: int = 0
    history: tuple[StepTaken, ...] = ()
    inquiry: UUID | None = None
    # The inquiry that was last left on watch, which may be an earlier one.
    watch: UUID | None = None
    missing_report: UUID | None = None


def _checked(details: Details) -> dict[str, object]:
    if not details.as_fields():
        raise invalid("note", _("Fill in at least one field."))
    return {field: getattr(details, field) for field in Details.__struct_fields__}


def new_call(id: UUID, details: Details, by: str, at: datetime) -> Call:
    return replace(Call(id=id, logged_at=at, logged_by=by), **_checked(details))


def amended(call: Call, details: Details) -> Call:
    if details.as_fields() == call.as_fields():
        return call
    return replace(call, revision=call.revision + 1, **_checked(details))


def _completed(part: _Part, typed: Struct, overwrite: bool) -> _Part:
    kept = () if overwrite else filled_in(part)
    more = {
        name: text for name, text in filled_in(typed).items() if name in part.__struct_fields__ and name not in kept
    }
    return replace(part, **more)


def _names_the_same(said: Sought, asked: Subject) -> bool:
    """A name or a reading agrees, and neither differs."""
    compared = [one == other for one, other in ((said.name, asked.name), (said.kana, asked.kana)) if one and other]
    return bool(compared) and all(compared)


def with_inquiry(call: Call, id: UUID, inquiry: Inquiry, seen_revision: int) -> Call:
    """The call gains what was typed on the counter's form, so that a report made from it has that too.

    Only its first inquiry, from an up-to-date form, corrects it. Any other under the same name fills in blanks.
    """
    may_correct = seen_revision == call.revision and not (call.inquiry or call.missing_report)
    if not (may_correct or _names_the_same(call.subject, inquiry.subject)):
        return call
    details = Details(
        inquirer=_completed(call.inquirer, inquiry.inquirer, may_correct),
        subject=_completed(call.subject, inquiry.subject, may_correct),
        note=call.note,
    )
    return replace(amended(call, details), inquiry=id)


def check_step(call: Call, step: Step, by: str, seen: int | None) -> None:
    """Whoever has `seen` every step so far may take a call over from a colleague, who may have gone home."""
    if seen not in (None, call.steps):
        raise Problem(409, "changed", _("A colleague has dealt with this call meanwhile. Look at it again."))
    if call.state == "done" and step in ("take", "release", "not_reached"):
        raise not_applicable(_("This call is done. Put it back on the list first."))
    if step in ("take", "release") and seen is None and call.taken_by not in (None, by):
        raise not_applicable(_("{user} has taken this call.", user=call.taken_by))
    if step == "to_return" and not filled_in(call.inquirer).get("contact"):
        raise invalid("inquirer.contact", _("Give the number to call back."))


def _state_after(state: State, step: Step) -> State:
    if step in ("to_return", "not_reached"):
        return "to_return"
    # A promise to call back still stands after a watch or a report.
    if step == "done" or (step in ("watch", "missing_report") and state == "to_finish"):
        return "done"
    return state


def after_step(call: Call, step: Step, by: str, at: datetime) -> Call:
    state = _state_after(call.state, step)
    taken_by = by if step == "take" else call.taken_by
    if state == "done" or step in ("release", "not_reached", "to_return"):
        taken_by = None
    history = (*call.history, StepTaken(step, by, at))[-_MOST_STEPS_KEPT:]
    return replace(call, state=state, taken_by=taken_by, steps=call.steps + 1, history=history)
