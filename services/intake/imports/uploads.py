"""A roster as it arrives in a request."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import BinaryIO, NamedTuple
from uuid import uuid4

import msgspec
from fastapi import Request
from starlette.datastructures import FormData

from services.intake import store
from shared.forms.form import Form
from shared.forms.parser import read_form
from shared.japanese.dates import now
from shared.problems import invalid
from shared.roles import Account
from shared.rosters.clarifications import Clarifications
from shared.rosters.files.sheets import LARGEST_FILE
from shared.rosters.headers.headings import Corrections
from shared.runtime.service import Service
from shared.translations.phrases import Bilingual, Phrase, _
from shared.web.uploads import receive_form, uploaded
from shared.web.zones import zone_of

_FIELDS = {
    "file": {
        "type": "string",
        "contentMediaType": "application/octet-stream",
        "description": "CSV, TSV, xlsx, xls, ods or PFIF",
    },
    "written_at": {"type": "string", "description": "For rows without a time"},
    "location": {"type": "string", "description": "For rows without a location"},
    "columns": {"type": "string", "description": "A JSON object, from a heading or a column's letter to its field"},
    "statuses": {
        "type": "string",
        "description": "A JSON object, from a status as the roster words it to alive, uninjured, injured, deceased "
        "or missing",
    },
    "all_seen": {
        "enum": ["true", "false"],
        "description": "Everyone listed was seen alive, although the list looks like a resident register or the like",
    },
    "again": {"enum": ["true", "false"], "description": "Enter rows anew although an earlier file had them"},
    "new_list": {"enum": ["true", "false"], "description": "These are other people than those of any earlier file"},
}
SCHEMA = {"type": "object", "required": ["file"], "properties": _FIELDS}


class Upload(NamedTuple):
    file: BinaryIO
    defaults: dict[str, str]
    corrections: Corrections
    clarifications: Clarifications
    # Enters rows anew although an earlier file had them.
    again: bool = False
    # It is no copy of an earlier list, however alike they look.
    new_list: bool = False
    is_on_the_internet: bool = False


def _flag(field: str, text: str) -> bool:
    if text not in ("true", "false"):
        raise invalid(field, _("Give true or false."))
    return text == "true"


def _mapping(field: str, text: str, example: Phrase) -> dict[str, str]:
    try:
        return msgspec.json.decode(text, type=dict[str, str])
    except msgspec.DecodeError:
        raise invalid(field, _("Give JSON such as {example}.", example=example)) from None


def _read(form: FormData, saved: dict[str, str]) -> Upload:
    given = {field: text.strip() for field, text in form.items() if isinstance(text, str) and text.strip()}
    if unknown := [field for field in given if field not in _FIELDS]:
        raise invalid(unknown[0][:100], _("The fields are: {fields}", fields=", ".join(_FIELDS)))
    for field, text in given.items():
        if "\0" in text:
            raise invalid(field, _("This holds a NUL character. Remove it."))
    again = _flag("again", given.pop("again", "false"))
    new_list = _flag("new_list", given.pop("new_list", "false"))
    all_seen = _flag("all_seen", given.pop("all_seen", "false"))
    corrections = _mapping(
        "columns", given.pop("columns", "{}"), Bilingual('{"見出し": "name"}', '{"heading": "name"}')
    )
    statuses = _mapping("statuses", given.pop("statuses", "{}"), Bilingual('{"値": "alive"}', '{"value": "alive"}'))
    read_form(Form(description="-", written_at=given.get("written_at"), location=given.get("location")), uuid4(), now())
    return Upload(uploaded(form).file, given, saved | corrections, Clarifications(statuses, all_seen), again, new_list)


@asynccontextmanager
async def receive(service: Service, caller: Account, request: Request) -> AsyncIterator[Upload]:
    async with receive_form(request, LARGEST_FILE) as form:
        async with service.engine.connect() as connection:
            saved = await store.saved_columns(connection, caller.user)
        yield _read(form, saved)._replace(is_on_the_internet=zone_of(request) == "internet")
