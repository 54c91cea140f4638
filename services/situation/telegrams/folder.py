"""The watched folder. A file moves to done/ once it is stored, or to refused/ with the reason beside it.

Several processes may watch one folder, since a telegram that is read twice counts once.
"""

import asyncio
import time
from contextlib import suppress
from pathlib import Path

from services.situation.telegrams.inbox import receive
from services.situation.telegrams.parser import LARGEST, read_telegram
from shared.problems import Problem
from shared.runtime.logs import describe, log
from shared.runtime.service import Service

# Until then, a file that does not read may only be half written.
_SETTLED_AFTER = 5


def _waiting_files(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    return sorted(each for each in folder.glob("[!.]*.[xX][mM][lL]") if each.is_file() and not each.is_symlink())


def _content(file: Path) -> bytes | None:
    with file.open("rb") as source:
        content = source.read(LARGEST + 1)
    if abs(time.time() - file.stat().st_mtime) < _SETTLED_AFTER:
        try:
            read_telegram(content)
        except Problem:
            return None
    return content


def _move_file(file: Path, refusal: Problem | None) -> None:
    place = file.parent / ("refused" if refusal else "done")
    place.mkdir(exist_ok=True)
    target = place / file.name
    if target.exists():
        target = place / f"{time.time_ns()}.xml"
    file.rename(target)
    if refusal:
        target.with_suffix(".txt").write_text("\n".join([refusal.phrase.ja, refusal.phrase.en, ""]), encoding="utf-8")


async def _receive_file(service: Service, file: Path) -> None:
    if (content := await asyncio.to_thread(_content, file)) is None:
        return
    refusal = None
    try:
        await receive(service, content)
    except Problem as problem:
        refusal = problem
        log.warning("a telegram was refused", cure="The reason is in the telegram folder, under refused/.")
    with suppress(FileNotFoundError):
        await asyncio.to_thread(_move_file, file, refusal)


async def watch(service: Service) -> None:
    stuck: set[Path] = set()
    while service.settings.telegram_folder:
        for file in await asyncio.to_thread(_waiting_files, Path(service.settings.telegram_folder)):
            try:
                await _receive_file(service, file)
            except (FileNotFoundError, PermissionError) as error:  # One such file must not hold up the others.
                if isinstance(error, PermissionError) and file not in stuck:
                    stuck.add(file)
                    log.error("a telegram cannot be read or moved", cure="Check its permissions.", **describe(error))
        await asyncio.sleep(1)
