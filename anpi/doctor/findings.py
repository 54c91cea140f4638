"""What a check found."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    check: str
    level: Literal["ok", "skipped", "warning", "failed"]
    message: str
    cure: str = ""

    def __str__(self) -> str:
        return f"{self.level:<8} {self.check:<12} {self.message} {self.cure}".rstrip()


def from_failure(check: str, error: Exception) -> Finding:
    """anpi's own errors give the cause in their first sentence, and then the cure."""
    cause, stop, cure = str(error).partition(". ")
    return Finding(check, "failed", cause + stop.strip(), cure)
