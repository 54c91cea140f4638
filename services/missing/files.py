"""An uploaded list of people, read by the roster reader."""

from collections.abc import AsyncIterator, Callable, Generator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, BinaryIO, NamedTuple, TypeVar

import msgspec
from fastapi import Request
from msgspec import Struct, field

from shared.incidents import Incident
from shared.japanese.dates import now
from shared.problems import Invalid, invalid
from shared.rosters.files.sheets import LARGEST_FILE, too_many
from shared.rosters.headers.headings import Corrections
from shared.rosters.kinds.named_people import NAMED_PEOPLE, NamedPerson
from shared.rosters.parallel import read_in_batches
from shared.rosters.results import BadRow
from shared.rosters.roster import Roster
from shared.rosters.summary import MOST_REJECTIONS_LISTED, Rejection, RosterSummary
from shared.runtime.reader_processes import ReaderPool
from shared.runtime.service import Service
from shared.sheets.wording import HEADINGS
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, _
from shared.web.uploads import receive_form, uploaded

T = TypeVar("T")
_HEADINGS = HEADINGS | {"municipality": "市区町村", "district": "地区", "age": "年齢", "state": "状況"}
_LONGEST_FIELD = 1000
COLUMNS = {"type": "string", "description": "A JSON object, from a heading or a column's letter to its field"}


class ListUpload(NamedTuple):
    file: BinaryIO
    fields: dict[str, str]
    corrections: Corrections


class FileResult(Struct, kw_only=True):
    """Good rows are stored. `rejected` has the first 10,000 bad ones, each with its row, column and cure."""

    accepted: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0

    def reject(self, rejection: Rejection) -> None:
        self.rejected_count += 1
        if len(self.rejected) < MOST_REJECTIONS_LISTED:
            self.rejected.append(rejection)


class Reading(NamedTuple):
    """How to read one file. It is pickled, since a long file is read in a process of its own."""

    # Raises `Invalid` for a row that is to be rejected.
    convert: Callable[[NamedPerson], Any]
    # Takes what `convert` made of some rows, and the number of good rows before them.
    pack: Callable[[list[Any], int], Any]
    most_people: int
    is_a_drill: bool
    corrections: Corrections
    language: Language


def schema_of(fields: Mapping[str, object], *required: str) -> dict[str, Any]:
    file = {"type": "string", "contentMediaType": "application/octet-stream", "description": "CSV, xlsx, xls or ods"}
    return {"type": "object", "required": ["file", *required], "properties": {"file": file, **fields}}


@asynccontextmanager
async def receive(request: Request, known: Mapping[str, object]) -> AsyncIterator[ListUpload]:
    async with receive_form(request, LARGEST_FILE) as form:
        given = {name: text.strip() for name, text in form.items() if isinstance(text, str) and text.strip()}
        for name, text in given.items():
            if name not in known:
                raise invalid(name[:100], _("The fields are: {fields}", fields=", ".join(["file", *known])))
            if "\0" in text:
                raise invalid(name, _("This holds a NUL character. Remove it."))
            if name != "columns" and len(text) > _LONGEST_FIELD:
                raise invalid(name, _("Shorten this to {limit} characters.", limit=_LONGEST_FIELD))
        try:
            corrections = msgspec.json.decode(given.pop("columns", "{}"), type=dict[str, str])
        except msgspec.DecodeError:
            example = Bilingual('{"見出し": "name"}', '{"heading": "name"}')
            raise invalid("columns", _("Give JSON such as {example}.", example=example)) from None
        yield ListUpload(uploaded(form).file, given, corrections)


def rejection_of(sheet: str, row: int, fault: Invalid, language: Language) -> Rejection:
    name, phrase = fault.errors[0]
    return Rejection(row, _HEADINGS.get(name, name), phrase.say(language), sheet)


def _converted(reading: Reading, rows: list[NamedPerson | BadRow], result: FileResult) -> list[object]:
    converted = []
    for row in rows:
        if isinstance(row, BadRow):
            result.reject(Rejection(row.row, row.column, row.phrase.say(reading.language), row.sheet))
            continue
        try:
            converted.append(reading.convert(row))
        except Invalid as fault:
            result.reject(rejection_of(row.sheet, row.row, fault, reading.language))
    return converted


def _steps(reading: Reading, file: BinaryIO, may_fork: bool) -> Generator[Any, Any, None]:
    """No file of the rejected rows is made, since their cells may hold a 個人番号."""
    with Roster(file, NAMED_PEOPLE, reading.corrections) as roster:
        if roster.is_of_a_drill and not reading.is_a_drill:
            raise invalid("file", _("A drill's file goes only into a drill."))
        if roster.length > reading.most_people:
            raise too_many(reading.most_people, _("people"))
        yield roster.length
        result = FileResult()
        for rows in read_in_batches(roster, "listed", {}, now(), list):
            converted = _converted(reading, rows, result)
            yield reading.pack(converted, result.accepted)
            result.accepted += len(converted)
        yield RosterSummary(accepted=result.accepted, rejected=result.rejected, rejected_count=result.rejected_count)


@asynccontextmanager
async def read_people(
    service: Service,
    incident: Incident,
    upload: ListUpload,
    language: Language,
    result: FileResult,
    convert: Callable[[NamedPerson], T],
    pack: Callable[[list[T], int], Any],
    most_people: int,
) -> AsyncIterator[AsyncIterator[Any]]:
    """Refuses a broken file on entering. Then gives what `pack` makes of each batch, and at last fills in `result`."""
    reading = Reading(convert, pack, most_people, incident.drill, upload.corrections, language)
    async with service.part(ReaderPool).open(upload.file, partial(_steps, reading)) as read:
        await read(None)

        async def batches() -> AsyncIterator[Any]:
            step = await read(True)
            while not isinstance(step, RosterSummary):
                yield step
                step = await read(None)
            result.accepted, result.rejected, result.rejected_count = step.accepted, step.rejected, step.rejected_count

        yield batches()
