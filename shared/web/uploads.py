"""A form with one file. The file waits in a temporary file that has no name, and is gone when the request ends."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from shared.problems import Problem, invalid
from shared.translations.phrases import _
from shared.web.validation import limited_stream

FILE = {
    "type": "object",
    "required": ["file"],
    "properties": {"file": {"type": "string", "contentMediaType": "text/csv"}},
}


def _not_a_form() -> Problem:
    return invalid("file", _("Send the file as the multipart field `file`."))


def uploaded(form: FormData) -> UploadFile:
    if not isinstance(file := form.get("file"), UploadFile):
        raise _not_a_form()
    return file


@asynccontextmanager
async def receive_form(request: Request, largest_file: int) -> AsyncIterator[FormData]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise _not_a_form()
    stream = limited_stream(request, largest_file + 64 * 1024)
    try:
        form = await MultiPartParser(request.headers, stream, max_files=1, max_fields=10).parse()
    except (MultiPartException, FormParserError):
        raise _not_a_form() from None
    try:
        yield form
    finally:
        await form.close()
