"""Signals, which are neither stored nor answered."""

from typing import ClassVar

from msgspec import Struct

from shared.messages.events import VERSION


class Signal(Struct, kw_only=True):
    """Any service may send it to every process of another."""

    topic: ClassVar[str]

    version: int = VERSION


class RegistryChangesApplied(Signal, kw_only=True):
    topic = "obeyed"

    # A random name.
    process: str
    revision: int
