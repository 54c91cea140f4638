"""What anpi tells a user who cannot be given what they asked for."""

from collections.abc import Sequence
from typing import NamedTuple

from shared.translations.phrases import Phrase, _, joined


class Unreadable(Exception):
    """One value cannot be read. The phrase gives the cure; the caller knows which field it was."""

    def __init__(self, phrase: Phrase) -> None:
        super().__init__(phrase)
        self.phrase = phrase

    def __str__(self) -> str:
        return self.phrase.en


class FieldError(NamedTuple):
    field: str
    phrase: Phrase


class Problem(Exception):
    """A refusal, which the web layer turns into an RFC 9457 document."""

    def __init__(self, status: int, code: str, phrase: Phrase, errors: Sequence[FieldError] = ()) -> None:
        super().__init__(code)
        self.status = status
        self.code = code
        self.phrase = phrase
        self.errors = errors

    def __reduce__(self) -> tuple[object, ...]:
        """Exception's own way would call the class with the code alone."""
        return Exception.__new__, (type(self), *self.args), vars(self)


class Invalid(Problem):
    def __init__(self, errors: Sequence[FieldError]) -> None:
        field, phrase = errors[0]
        super().__init__(422, "invalid", joined(": ", [field, phrase]), errors)


class TooOften(Problem):
    def __init__(self, seconds: int) -> None:
        phrase = _("Too many tries. Wait {seconds} s, and try again.", seconds=seconds)
        super().__init__(429, "too_often", phrase)
        self.seconds = seconds


def invalid(field: str, phrase: Phrase) -> Invalid:
    return Invalid([FieldError(field, phrase)])


def forbidden(phrase: Phrase) -> Problem:
    return Problem(403, "forbidden", phrase)


def not_found(phrase: Phrase) -> Problem:
    return Problem(404, "not_found", phrase)


def not_applicable(phrase: Phrase) -> Problem:
    return Problem(409, "not_applicable", phrase)


def closed() -> Problem:
    return Problem(
        409,
        "closed",
        _(
            "This incident is closed, and takes nothing but a refusal, a limit or a protection. "
            "For any other change, ask its top tier to reopen it."
        ),
    )


def unavailable() -> Problem:
    return Problem(503, "unavailable", _("This function is unavailable just now. Wait a little and try again."))
