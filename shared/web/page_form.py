"""What was typed into a page's form, and what is wrong with it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Self
from urllib.parse import parse_qsl
from uuid import UUID

from fastapi import Request

from shared.problems import Problem, invalid
from shared.translations.phrases import Phrase, _
from shared.web.validation import limited_stream, read_id

_MOST_FIELDS = 500
_SECRETS = frozenset(["password", "new_password", "code"])


class PageForm:
    def __init__(self, values: Mapping[str, object] | None = None) -> None:
        self._values = {name: [str(value)] for name, value in (values or {}).items() if value}
        self.errors: dict[str, Phrase] = {}
        self.status = 200
        # As the browser sent them.
        self.fields = b""

    @classmethod
    async def read(cls, request: Request, limit: int) -> Self:
        """Reads the body of a POST, or else the query string."""
        data = request.scope["query_string"]
        if request.method == "POST":
            data = b"".join([chunk async for chunk in limited_stream(request, limit)])
        return cls.decode(data)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        try:
            pairs = parse_qsl(data.decode(), errors="strict", max_num_fields=_MOST_FIELDS)
        except ValueError:
            raise invalid("form", _("Type the form again.")) from None
        typed = cls()
        typed.fields = data
        for name, value in pairs:
            if "\0" in value:
                raise invalid(name[:100], _("This holds a NUL character. Remove it."))
            if value := value.replace("\r\n", "\n").strip():
                typed._values.setdefault(name, []).append(value)
        return typed

    def get(self, name: str, default: str = "") -> str:
        return (self._values.get(name) or [default])[-1]

    def holds_a_secret(self) -> bool:
        return not _SECRETS.isdisjoint(self._values)

    def all(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def put(self, name: str, value: object) -> None:
        self._values[name] = [str(value)]

    def put_all(self, name: str, values: Iterable[str]) -> None:
        self._values[name] = [*values]

    def id(self, name: str) -> UUID:
        return read_id(self.get(name))

    def number(self, name: str) -> int:
        text = self.get(name)
        return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0

    def some(self, *names: str, prefix: str = "") -> dict[str, str]:
        """Those of the fields that were filled in."""
        return {name: value for name in names if (value := self.get(prefix + name))}

    @contextmanager
    def keeping_errors(self) -> Iterator[None]:
        """A refusal ends the block and is shown with the form, so that nothing has to be typed again."""
        try:
            yield
        except Problem as problem:
            self.errors = dict(problem.errors) or {"": problem.phrase}
            self.status = problem.status
