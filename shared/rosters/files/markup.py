"""XML as a stream, and the zip archives that hold it, within limits."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, BinaryIO, TypeVar
from xml.parsers import expat

from shared.japanese.encodings import readable_xml
from shared.rosters.files.sheets import LONGEST_CELL, damaged, refusal, too_many
from shared.translations.phrases import _

LARGEST_UNPACKED = 2 * 1024**3
_MOST_TIMES_LARGER = 200
_MOST_MEMBERS = 10_000
_LONGEST_TAG = 1024 * 1024
_DEEPEST = 100

T = TypeVar("T")


class Reader:
    """Takes the events of a document, with names stripped of their prefixes."""

    def __init__(self) -> None:
        self.text: list[str] | None = None  # Characters are gathered while this is a list.

    def start(self, name: str, attributes: dict[str, str]) -> None: ...

    def end(self, name: str) -> None: ...

    def take_text(self) -> str:
        text = "".join(self.text or ())
        self.text = None
        if len(text) > LONGEST_CELL:
            raise too_many(LONGEST_CELL, _("characters in a cell"))
        return text


def parse(source: IO[bytes], reader: Reader) -> Iterator[None]:
    """Yields after each block, so that the caller can take what the reader has gathered."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    depth = gathered = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        reader.start(name.rpartition(":")[2] if ":" in name else name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        reader.end(name.rpartition(":")[2] if ":" in name else name)

    def characters(text: str) -> None:
        if reader.text is not None:
            reader.text.append(text)

    def refuse_entities(*_declaration: object) -> None:
        raise refusal(_("XML with a DOCTYPE is not read. Remove it."))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = refuse_entities
    for block in readable_xml(iter(lambda: source.read(64 * 1024), b"")):
        parser.Parse(block)
        gathered += len(block)
        if depth > _DEEPEST or gathered - parser.CurrentByteIndex > _LONGEST_TAG:
            raise expat.ExpatError
        if reader.text and sum(map(len, reader.text)) > LONGEST_CELL:
            reader.take_text()
        yield
    parser.Parse(b"", True)
    yield


def drain(source: IO[bytes], reader: Reader, gathered: list[T]) -> Iterator[T]:
    for _block in parse(source, reader):
        yield from gathered
        gathered.clear()


def elements(source: IO[bytes], take: Callable[[str, dict[str, str]], None]) -> None:
    reader = Reader()
    reader.start = take  # type: ignore[method-assign, assignment]
    for _block in parse(source, reader):
        pass


@contextmanager
def or_damaged() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError, OSError):
        raise damaged() from None


def open_archive(file: BinaryIO) -> zipfile.ZipFile:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    size = file.seek(0, io.SEEK_END)
    file.seek(max(0, size - 66_000))
    ending = file.read().rpartition(b"PK\x05\x06")[2]
    if int.from_bytes(ending[8:12], "little") > 200 * _MOST_MEMBERS:  # The size of the list of members.
        raise damaged()
    archive = zipfile.ZipFile(file)
    members = [member for member in archive.infolist() if member.filename.endswith((".xml", ".rels"))]
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise damaged()
    limit = min(LARGEST_UNPACKED, max(32 * 1024**2, _MOST_TIMES_LARGER * size))
    if sum(member.file_size for member in members) > limit:
        raise refusal(
            _(
                "This unpacks too large: the limit is 2 GiB, and {most_times_larger} times its size. "
                "Split it, or save it as CSV.",
                most_times_larger=_MOST_TIMES_LARGER,
            )
        )
    return archive
