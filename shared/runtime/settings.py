"""What a service needs to be told in order to run."""

import os
from typing import NamedTuple

SHORTEST_SECRET = 32


class Misconfigured(Exception):
    """The message says what to set, and holds nothing secret."""


class Settings(NamedTuple):
    database_url: str
    nats_url: str
    token_secret: str

    @classmethod
    def from_environment(cls) -> "Settings":
        names = [f"ANPI_{field.upper()}" for field in cls._fields]
        if missing := [name for name in names if not os.environ.get(name)]:
            raise Misconfigured(f"Set {', '.join(missing)}.")
        settings = cls(*(os.environ[name] for name in names))
        if len(settings.token_secret) < SHORTEST_SECRET:
            raise Misconfigured(f"ANPI_TOKEN_SECRET must have at least {SHORTEST_SECRET} characters.")
        return settings
