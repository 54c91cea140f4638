"""The files that commands read and write."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, cast

from anpi.failure import Failure
from anpi.terminal import language, say
from shared.problems import Problem
from shared.rosters.files.sheets import LARGEST_FILE
from shared.translations.phrases import _


def _cannot_open(path: Path, error: OSError) -> Failure:
    return Failure(say(_("Cannot open {path} ({reason}).", path=path, reason=error.strerror)))


@contextmanager
def open_input(path: Path) -> Iterator[BinaryIO]:
    with ExitStack() as stack:
        try:
            file: BinaryIO = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise _cannot_open(path, error) from None
        if not file.seekable():
            pipe = file
            file = cast(BinaryIO, stack.enter_context(TemporaryFile()))
            while file.tell() <= LARGEST_FILE and (block := pipe.read(1 << 20)):
                file.write(block)
            file.seek(0)
        try:
            yield file
        except Problem as problem:
            phrase = problem.errors[0].phrase if problem.errors else problem.phrase
            raise Failure(f"{path}: {phrase.say(language())}") from None


@contextmanager
def open_output(path: Path | None, apart_from: Path | None = None) -> Iterator[BinaryIO]:
    """Only its owner may read a new file. What was there stays until all has been written. No path discards it."""
    if path and apart_from and path.exists() and path.samefile(apart_from):
        raise Failure(say(_("{path} is being read. Choose another name.", path=path)))
    with ExitStack() as stack:
        try:
            flags = os.O_WRONLY | os.O_CREAT
            target = stack.enter_context(open(os.open(path or os.devnull, flags, 0o600), "wb"))  # noqa: PTH123
        except OSError as error:
            raise _cannot_open(path or Path(), error) from None
        draft = cast(BinaryIO, stack.enter_context(TemporaryFile())) if path and path.is_file() else target
        yield draft
        if draft is not target:
            draft.seek(0)
            target.truncate()
            shutil.copyfileobj(draft, target)
