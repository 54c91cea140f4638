"""What anpi tells a user who cannot be given what they asked for, in Japanese and English."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Language = Literal["ja", "en"]


class Phrase(NamedTuple):
    ja: str
    en: str

    def say(self, language: Language) -> str:
        return self.en if language == "en" else self.ja


class Unreadable(Exception):
    """One value cannot be read. The phrase gives the cure; the caller knows which field it was."""

    def __init__(self, ja: str, en: str) -> None:
        super().__init__(en)
        self.phrase = Phrase(ja, en)


class FieldError(NamedTuple):
    field: str
    phrase: Phrase


class Problem(Exception):
    """A refusal, which the web layer turns into an RFC 9457 document."""

    def __init__(self, status: int, code: str, ja: str, en: str, errors: Sequence[FieldError] = ()) -> None:
        super().__init__(code)
        self.status = status
        self.code = code
        self.phrase = Phrase(ja, en)
        self.errors = errors

    def __reduce__(self) -> tuple[object, ...]:
        """Exception's own way would call the class with the code alone."""
        return Exception.__new__, (type(self), *self.args), vars(self)


class Invalid(Problem):
    def __init__(self, errors: Sequence[FieldError]) -> None:
        field, phrase = errors[0]
        super().__init__(422, "invalid", f"{field}: {phrase.ja}", f"{field}: {phrase.en}", errors)


class TooOften(Problem):
    def __init__(self, seconds: int) -> None:
        ja, en = (
            f"回数が多すぎます。{seconds}秒待ってからやり直してください。",
            f"Too many tries. Wait {seconds} s, and try again.",
        )
        super().__init__(429, "too_often", ja, en)
        self.seconds = seconds


def invalid(field: str, ja: str, en: str) -> Invalid:
    return Invalid([FieldError(field, Phrase(ja, en))])


def forbidden(ja: str, en: str) -> Problem:
    return Problem(403, "forbidden", ja, en)


def not_found(ja: str, en: str) -> Problem:
    return Problem(404, "not_found", ja, en)


def not_applicable(ja: str, en: str) -> Problem:
    return Problem(409, "not_applicable", ja, en)


def closed() -> Problem:
    return Problem(
        409,
        "closed",
        "この事案は終了していて、回答の拒否・限定と支援措置のほかは受け付けません。必要なら消防庁に再開を依頼してください。",
        "This incident is closed, and takes nothing but a refusal, a limit or a protection. For any other change, "
        "ask FDMA to reopen it.",
    )


def unavailable() -> Problem:
    return Problem(
        503,
        "unavailable",
        "現在この機能は利用できません。少し待ってからやり直してください。",
        "This function is unavailable just now. Wait a little and try again.",
    )
