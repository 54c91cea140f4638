"""Checking and importing roster files."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Annotated, BinaryIO

import msgspec
import typer
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from anpi.client import Client, IncidentOption
from anpi.failure import Failure
from anpi.terminal import AsJson, console, errors, language, print_json, say
from services.intake.rosters.csv_file import LARGEST_FILE
from services.intake.rosters.roster import GoodRow, Roster
from shared.japanese.dates import now
from shared.problems import Problem

commands = typer.Typer()

File = Annotated[Path, typer.Argument(help="CSV in UTF-8 or CP932, with the headings of Form 1 or Form 2.")]


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise Failure(
            say(f"{path} を開けません（{error.strerror}）。", f"Cannot open {path} ({error.strerror}).")
        ) from None
    with file:
        try:
            yield file if file.seekable() else BytesIO(file.read(LARGEST_FILE + 1))
        except Problem as problem:
            raise Failure(f"{path}: {problem.errors[0].phrase.say(language())}") from None


def _fingerprint(file: BinaryIO) -> str:
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(1 << 20):
        digest.update(block)
    file.seek(0)
    return digest.hexdigest()


def _print_rejection(row: int, column: str, message: str) -> None:
    console.print(say(f"{row}行目「{column}」: {message}", f"Row {row}, {column}: {message}"))


def _note_unknown_columns(columns: list[str]) -> None:
    if names := ", ".join(columns):
        errors.print(
            say(f"様式にない列は備考に残します: {names}", f"Columns not on the forms are kept in the remarks: {names}")
        )


@commands.command()
def check(file: File, as_json: AsJson = False) -> None:
    """Read a roster without a server, and show what is wrong with it. Ends with status 1 if any row is bad.

    With --json there is a line for each person, and bad rows do not change the status.
    """
    good = bad = 0
    with _opened(file) as opened:
        fingerprint = _fingerprint(opened)
        roster = Roster(opened)
        _note_unknown_columns(roster.unknown_columns)
        for row in roster.read(fingerprint, {}, now()):
            if isinstance(row, GoodRow):
                good += 1
                entry = msgspec.to_builtins(row.entry)
                del entry["id"]
                if row.form.written_at is None:
                    del entry["written_at"]
                if as_json:
                    print_json({"row": row.row, "entry": entry})
                continue
            bad += 1
            if as_json:
                print_json({"row": row.row, "error": {"column": row.column, "message": row.phrase.say(language())}})
            else:
                _print_rejection(row.row, row.column, row.phrase.say(language()))
    if not as_json:
        console.print(
            say(f"取り込める行 {good:,}件、要修正 {bad:,}件", f"{good:,} rows are good, and {bad:,} need mending.")
        )
        raise typer.Exit(1 if bad else 0)


@contextmanager
def _progress_bar(client: Client, path: str, file: BinaryIO) -> Iterator[BinaryIO]:
    """Follows the bytes as they are sent, and then the rows as they are stored."""
    fingerprint, size = _fingerprint(file), file.seek(0, 2)
    file.seek(0)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=errors) as progress:
        sending, storing = progress.add_task(say("送信", "Sending")), progress.add_task(say("保存", "Storing"))
        finished = threading.Event()

        def follow() -> None:
            while not finished.wait(0.3):
                with suppress(Failure):
                    for each in client.call("GET", f"{path}/imports", patience=5)["items"]:
                        if each["sha256"] == fingerprint and each["rows_done"] < each["rows"]:
                            progress.update(storing, completed=each["rows_done"], total=each["rows"])

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            yield progress.wrap_file(file, size, task_id=sending)
        finally:
            finished.set()
            follower.join()
        progress.update(storing, completed=1, total=1)


@commands.command("import")
def import_roster(
    file: File,
    written_at: Annotated[str | None, typer.Option(help="The roster's time, for rows without one.")] = None,
    location: Annotated[str | None, typer.Option(help="The shelter, for rows without a location.")] = None,
    incident: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """Store a roster. Sending it again adds nothing twice. Ends with status 1 if any row was rejected."""
    client = Client.signed_in()
    path = client.incident_path(incident)
    fields = {name: value for name, value in (("written_at", written_at), ("location", location)) if value}
    with _opened(file) as opened:
        Roster(opened)  # A file that cannot be read is not worth sending down a bad line.
        with _progress_bar(client, path, opened) as sent:
            result = client.call(
                "POST", f"{path}/imports", patience=3600, files={"file": ("roster", sent)}, data=fields
            )
    if as_json:
        print_json(result)
    else:
        for rejection in result["rejected"]:
            _print_rejection(**rejection)
        _note_unknown_columns(result["unknown_columns"])
        for warning in result["warnings"]:
            console.print(warning)
        good, again, bad = result["accepted"], result["already_stored"], result["rejected_count"]
        console.print(
            say(
                f"{good:,}件を保存しました（うち保存済み {again:,}件）。要修正 {bad:,}件。",
                f"Stored {good:,} rows, of which {again:,} were stored already. {bad:,} need mending.",
            )
        )
        if result["held"]:
            console.print(
                say(
                    "受付停止中のため、解除されるまで専用領域には入りません。",
                    "The area is on hold. They enter it on release.",
                )
            )
    raise typer.Exit(1 if result["rejected"] else 0)
