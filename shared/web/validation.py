"""Reads a request into a struct, and says which field is wrong and what it takes."""

import io
import re
from collections.abc import AsyncGenerator, Callable
from functools import cache
from typing import Any, Literal
from uuid import UUID

import msgspec
from fastapi import Request
from fastapi.exceptions import RequestValidationError
from msgspec import inspect

from shared.problems import Phrase, Problem, invalid, not_found

_NUL = re.compile(rb"(?<!\\)(?:\\\\)*\\u0000")
_ERROR = re.compile(r"(.*?)(?: - at `\$\.?(.*)`)?", re.DOTALL)
_NAMED_FIELD = re.compile(r"Object (missing required|contains unknown) field `(.*)`", re.DOTALL)
# Each `{}` becomes a whole struct before an array's length is checked.
_MOST_OBJECTS = 200_000
_decoder = cache(msgspec.json.Decoder)


def _too_large(limit: int) -> Problem:
    size = f"{limit // 1024:,} KiB"
    return Problem(
        413,
        "too_large",
        f"送信できるのは{size}までです。分けて送ってください。",
        f"The limit is {size}. Send it in parts.",
    )


async def limited_stream(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    if int(request.headers.get("content-length", 0)) > limit:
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


def _described(kind: inspect.Type) -> Phrase:
    match kind:
        case inspect.Metadata(type=inspect.StrType(pattern=r"\S")):
            return _described(kind.type)
        case inspect.Metadata(type=inspect.StrType(pattern=str()), extra_json_schema={"description": str(text)}):
            return Phrase(f"決まった形の文字列（{text}）", f"text of a fixed form ({text})")
        case inspect.Metadata():
            return _described(kind.type)
        case inspect.LiteralType():
            values = ", ".join(map(str, kind.values))
            return Phrase(f"{values} のいずれか", f"one of {values}")
        case inspect.StrType(max_length=int(most)):
            least = kind.min_length or 0
            return Phrase(f"{least}～{most}文字の文字列", f"text of {least} to {most} characters")
        case inspect.StrType():
            return Phrase("文字列", "text")
        case inspect.IntType():
            return Phrase(f"{kind.ge}～{kind.le}の整数", f"a whole number from {kind.ge} to {kind.le}")
        case inspect.BoolType():
            return Phrase("true か false", "true or false")
        case inspect.UUIDType():
            return Phrase("UUID", "a UUID")
        case inspect.CollectionType(max_length=int(most)):
            least = kind.min_length or 0
            return Phrase(f"{least}～{most:,}件の配列", f"an array of {least} to {most:,} items")
        case inspect.CollectionType():
            return Phrase("配列", "an array")
    return Phrase("オブジェクト", "an object")


def _explained(error: msgspec.ValidationError, root: Any) -> Problem:
    parts = _ERROR.fullmatch(str(error))
    message, path = (parts[1], parts[2] or "") if parts else ("", "")
    if named := _NAMED_FIELD.fullmatch(message):
        field = f"{path}.{named[2][:100]}".lstrip(".")
        if named[1] == "missing required":
            return invalid(field, "必須の項目です。入力してください。", "This field is required.")
        structs = [kind for kind in _kinds_at(root, path) if isinstance(kind, inspect.StructType)]
        known = ", ".join(field.name for struct in structs for field in struct.fields)
        return invalid(field, f"この項目はありません。使える項目: {known}", f"No such field. The fields are: {known}")
    wanted = [_described(kind) for kind in _kinds_at(root, path)]
    return invalid(
        path or "body",
        "、または".join(phrase.ja for phrase in wanted) + "にしてください。",
        "Give " + ", or ".join(phrase.en for phrase in wanted) + ".",
    )


def _path_of_nul(value: object, path: str) -> str | Literal[False]:
    if isinstance(value, dict):
        return next(filter(None, (_path_of_nul(item, f"{path}.{key}") for key, item in value.items())), False)
    if isinstance(value, list):
        return next(filter(None, (_path_of_nul(item, f"{path}[{n}]") for n, item in enumerate(value))), False)
    return isinstance(value, str) and "\0" in value and path.lstrip(".")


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
            f"オブジェクト（{{）が多すぎます。{_MOST_OBJECTS:,}個までです。分けて送ってください。",
            f"The limit is {_MOST_OBJECTS:,} objects, counted by their opening braces. Send it in parts.",
        )
    try:
        value = _decoder(kind).decode(data or b"{}")
    except msgspec.ValidationError as error:
        raise _explained(error, kind) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise Problem(
            400,
            "not_json",
            "本文をJSONとして読めません。UTF-8のJSONを送ってください。",
            "The body is not JSON. Send JSON in UTF-8.",
        ) from None
    if b"\\u0000" in data and _NUL.search(data):  # PostgreSQL takes no NUL, not even in a search.
        field = _path_of_nul(msgspec.json.decode(data), "") or "body"
        raise invalid(field, "NUL文字が含まれています。取り除いてください。", "This holds a NUL character. Remove it.")
    return value


def read_parameters(parameters: dict[str, Any], kind: Any) -> Any:
    try:
        return msgspec.convert(parameters, kind, strict=False)
    except msgspec.ValidationError as error:
        raise _explained(error, kind) from None


def read_id(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise not_an_id() from None


def not_an_id() -> Problem:
    return not_found("IDがUUIDではありません。確かめてください。", "The id is not a UUID. Check it.")


def explain_parameter_error(error: RequestValidationError) -> Problem:
    """For the parameters that FastAPI reads itself, which are mostly the ids in a path."""
    location = error.errors()[0]["loc"]
    if location[0] == "path":
        return not_an_id()
    return invalid(str(location[-1]), "値を確かめてください。", "Check this value.")
