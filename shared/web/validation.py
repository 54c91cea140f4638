"""Reads a request into a struct, and says which field is wrong and what it takes."""

import io
import re
from collections.abc import AsyncGenerator, Callable, Iterator
from functools import cache
from typing import Any
from uuid import UUID

import msgspec
from fastapi import Request
from fastapi.exceptions import RequestValidationError
from msgspec import inspect

from shared.problems import Problem, invalid, not_found
from shared.translations.phrases import Phrase, _, joined, pgettext
from shared.web.headers import header

_NUL = re.compile(rb"(?<!\\)(?:\\\\)*\\u0000")
_ERROR = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_NAMED_FIELD = re.compile(r"Object (missing required|contains unknown) field `(.*)`", re.DOTALL)
# Each `{}` becomes a whole struct before an array's length is checked.
_MOST_OBJECTS = 200_000
_decoder = cache(msgspec.json.Decoder)


def _too_large(limit: int) -> Problem:
    size = f"{limit // 1024:,} KiB"
    return Problem(413, "too_large", _("The limit is {size}. Send it in parts.", size=size))


async def limited_stream(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    if int(header(request.scope, b"content-length") or 0) > limit:
        raise _too_large(limit)
    received = 0
    async for chunk in request.stream():
        received += len(chunk)
        if received > limit:
            raise _too_large(limit)
        yield chunk


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    if isinstance(kind, inspect.Metadata):
        return [kind] if kind.extra_json_schema and isinstance(kind.type, inspect.StrType) else _alternatives(kind.type)
    if isinstance(kind, inspect.UnionType):
        return [alternative for member in kind.types for alternative in _alternatives(member)]
    return [] if isinstance(kind, inspect.NoneType) else [kind]


def _kinds_at(root: Any, path: str) -> list[inspect.Type]:
    kinds = _alternatives(inspect.type_info(root))
    for step in re.findall(r"\w+|\[[^]]*]", path):
        inner: list[inspect.Type] = []
        for kind in kinds:
            if isinstance(kind, inspect.CollectionType) and step.startswith("["):
                inner.append(kind.item_type)
            elif isinstance(kind, inspect.StructType):
                inner += [field.type for field in kind.fields if field.name == step]
        kinds = [alternative for kind in inner for alternative in _alternatives(kind)]
    return kinds


def _describe_type(kind: inspect.Type) -> Phrase:
    match kind:
        case inspect.Metadata(type=inspect.StrType(pattern=r"\S")):
            return _describe_type(kind.type)
        case inspect.Metadata(type=inspect.StrType(pattern=str()), extra_json_schema={"description": str(text)}):
            return _("text of a fixed form ({text})", text=text)
        case inspect.Metadata():
            return _describe_type(kind.type)
        case inspect.LiteralType():
            values = ", ".join(map(str, kind.values))
            return _("one of {values}", values=values)
        case inspect.StrType(max_length=int(most)):
            least = kind.min_length or 0
            return _("text of {least} to {most} characters", least=least, most=most)
        case inspect.StrType():
            return _("text")
        case inspect.IntType():
            return _("a whole number from {least} to {most}", least=kind.ge, most=kind.le)
        case inspect.BoolType():
            return _("true or false")
        case inspect.UUIDType():
            return _("a UUID")
        case inspect.CollectionType(max_length=int(most)):
            least = kind.min_length or 0
            return _("an array of {least} to {most:,} items", least=least, most=most)
        case inspect.CollectionType():
            return _("an array")
    return _("an object")


def _explain_error(error: msgspec.ValidationError, root: Any) -> Problem:
    parts = _ERROR.fullmatch(str(error))
    message, path = (parts[1], parts[2] or "") if parts else ("", "")
    if named := _NAMED_FIELD.fullmatch(message):
        field = f"{path}.{named[2][:100]}".lstrip(".")
        if named[1] == "missing required":
            return invalid(field, _("This field is required."))
        structs = [kind for kind in _kinds_at(root, path) if isinstance(kind, inspect.StructType)]
        known = ", ".join(field.name for struct in structs for field in struct.fields)
        return invalid(field, _("No such field. The fields are: {known}", known=known))
    wanted = joined(_(", or "), map(_describe_type, _kinds_at(root, path)))
    return invalid(path or "body", _("Give {wanted}.", wanted=wanted))


def _paths_with_nul(value: object, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths_with_nul(item, f"{path}.{key}")
    elif isinstance(value, list):
        for n, item in enumerate(value):
            yield from _paths_with_nul(item, f"{path}[{n}]")
    elif isinstance(value, str) and "\0" in value:
        yield path.lstrip(".")


async def read_json(request: Request, kind: Any, limit: int, make_room: Callable[[int], None]) -> Any:
    content = io.BytesIO()
    async for chunk in limited_stream(request, limit):
        content.write(chunk)
        make_room(content.tell())
    return decode_json(content.getvalue(), kind)


def decode_json(content: bytes | msgspec.Raw, kind: Any) -> Any:
    data = bytes(content).removeprefix(b"\xef\xbb\xbf")
    if data.count(b"{") > _MOST_OBJECTS:
        raise invalid(
            "body",
            _(
                "The limit is {most_objects:,} objects, counted by their opening braces. Send it in parts.",
                most_objects=_MOST_OBJECTS,
            ),
        )
    try:
        value = _decoder(kind).decode(data or b"{}")
    except msgspec.ValidationError as error:
        raise _explain_error(error, kind) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise Problem(400, "not_json", _("The body is not JSON. Send JSON in UTF-8.")) from None
    if b"\\u0000" in data and _NUL.search(data):  # PostgreSQL takes no NUL, not even in a search.
        paths = _paths_with_nul(msgspec.json.decode(data), "")
        field = next((path for path in paths if path), "body")
        raise invalid(field, pgettext("in a request", "This holds a NUL character. Remove it."))
    return value


def read_parameters(parameters: dict[str, Any], kind: Any) -> Any:
    try:
        return msgspec.convert(parameters, kind, strict=False)
    except msgspec.ValidationError as error:
        raise _explain_error(error, kind) from None


def read_id(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise not_an_id() from None


def not_an_id() -> Problem:
    return not_found(_("The id is not a UUID. Check it."))


def explain_parameter_error(error: RequestValidationError) -> Problem:
    """For the parameters that FastAPI reads itself, which are mostly the ids in a path."""
    location = error.errors()[0]["loc"]
    if location[0] == "path":
        return not_an_id()
    return invalid(str(location[-1]), _("Check this value."))
