"""Checking and importing roster files."""

import json
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import msgspec
import typer

from anpi.client import Client, IncidentOption
from anpi.failure import Failure
from anpi.files import open_input, open_output
from anpi.terminal import AsJson, console, errors, language, print_json, say
from shared.translations.phrases import _

if TYPE_CHECKING:
    from shared.rosters.clarifications import Clarifications
    from shared.rosters.results import BadRow, GoodRow

commands = typer.Typer()

File = Annotated[Path, typer.Argument(help="CSV, TSV, xlsx, xls, ods or PFIF.")]
ColumnOption = Annotated[
    list[str] | None, typer.Option("--column", help="HEADING=FIELD or LETTER=FIELD, to correct how a column is read.")
]
MappingOption = Annotated[Path | None, typer.Option("--mapping", help="A file of such corrections.")]
StatusOption = Annotated[
    list[str] | None,
    typer.Option(
        "--status", help="VALUE=MEANING: what a status means. alive, uninjured, injured, deceased or missing."
    ),
]
AllSeenOption = Annotated[
    bool, typer.Option("--all-seen", help="Everyone listed was seen alive, although the list looks like a register.")
]
Rejects = Annotated[Path | None, typer.Option(help="Write the bad rows to this CSV file, to mend and send again.")]


def corrections(columns: list[str] | None, mapping: Path | None) -> dict[str, str]:
    from shared.japanese.detection import decode_text
    from shared.problems import Unreadable

    found: dict[str, str] = {}
    if mapping:
        with open_input(mapping) as file:
            try:
                found = msgspec.json.decode(decode_text(file.read(1 << 20)), type=dict[str, str])
            except (msgspec.DecodeError, Unreadable):
                shape = '{"…": "name"}'
                raise Failure(say(_("{mapping}: Give JSON such as {shape}.", mapping=mapping, shape=shape))) from None
    for column in columns or ():
        heading, equals, field = column.rpartition("=")
        if not equals:
            raise Failure(say(_("Give --column as HEADING=name.")))
        found[heading.strip()] = field.strip()
    return found


def clarifications(statuses: list[str] | None, all_seen: bool) -> "Clarifications":
    from shared.rosters.clarifications import Clarifications

    meanings: dict[str, str] = {}
    for status in statuses or ():
        value, equals, meaning = (part.strip() for part in status.rpartition("="))
        if not equals:
            raise Failure(say(_("Give --status as VALUE=alive.")))
        if meanings.setdefault(value, meaning) != meaning:
            raise Failure(say(_("{value} is given two meanings. Give one.", value=value)))
    return Clarifications(meanings, all_seen)


def place_in_file(sheet: str, row: int) -> str:
    parts = []
    if sheet:
        parts.append(f"[{sheet}]")
    if row:
        parts.append(say(_("Row {row}", row=row)))
    return " ".join(parts)


def _print_rejection(row: int, column: str, message: str, sheet: str = "") -> None:
    console.print(
        say(_("{place}, {column}: {message}", place=place_in_file(sheet, row), column=column, message=message))
    )


def _print_understanding(understood: Mapping[str, Any]) -> None:
    for table in understood["tables"]:
        said = "".join(f"  {field}: {table[field]}" for field in ("kind", "location", "written_at") if table[field])
        title = say(_("headings"))
        errors.print(f"{place_in_file(table['sheet'], table['row'])} {title}{said}", style="bold")
        for column in table["columns"]:
            errors.print(f"  {column['letter']:>2} {column['heading']} → {column['field']}")
    for skipped in understood["skipped"]:
        errors.print(f"{place_in_file(skipped['sheet'], skipped['row'])}: {skipped['message']}", style="dim")
    if more := understood["skipped_count"] - len(understood["skipped"]):
        errors.print(say(_("And {more:,} more such rows.", more=more)), style="dim")
    if names := ", ".join(understood["unknown_columns"]):
        errors.print(
            say(_("Columns not on the forms are kept in the remarks (--column changes that): {names}", names=names))
        )


def _print_unknown_statuses(statuses: list[dict[str, Any]]) -> None:
    if statuses:
        errors.print(
            say(
                _(
                    "These statuses are not known to mean seen alive. "
                    "Explain one with --status VALUE=MEANING (alive, uninjured, injured, deceased or missing):"
                )
            )
        )
    for each in statuses:
        value = each["value"]
        column = each["column"]
        rows = each["rows"]
        errors.print(say(_("  {value} ({column}, {rows:,} rows)", value=value, column=column, rows=rows)))


def _place(row: "GoodRow | BadRow") -> dict[str, object]:
    return {"row": row.row, "sheet": row.sheet} if row.sheet else {"row": row.row}


def _as_typed(row: "GoodRow") -> dict[str, object]:
    entry: dict[str, object] = msgspec.to_builtins(row.entry)
    del entry["id"]
    if not row.dated:
        del entry["written_at"]
    return entry


@commands.command()
def check(
    file: File,
    column: ColumnOption = None,
    mapping: MappingOption = None,
    status: StatusOption = None,
    all_seen: AllSeenOption = False,
    save_mapping: Annotated[Path | None, typer.Option(help="Save the corrections in this file, for --mapping.")] = None,
    rejects: Rejects = None,
    as_json: AsJson = False,
) -> None:
    """Read a roster without a server, and show how it is understood. Ends with status 1 if any row is bad.

    With --json there is a line for each person, and bad rows do not change the status.
    """
    from shared.japanese.dates import now
    from shared.rosters.kinds.entries import ENTRIES
    from shared.rosters.rejected_rows import RejectedRowsFile
    from shared.rosters.results import GoodRow
    from shared.rosters.roster import Roster
    from shared.rosters.summary import RosterSummary, rejected_row
    from shared.rosters.tables.batches import collect_garbage_seldom

    collect_garbage_seldom()
    good = bad = 0
    columns = corrections(column, mapping)
    understood = RosterSummary()
    rejects_csv = RejectedRowsFile()
    clarified = clarifications(status, all_seen)
    with (
        open_input(file) as source,
        Roster(source, ENTRIES, columns, clarified) as roster,
        open_output(rejects, apart_from=file) as rejects_file,
    ):
        understood.describe(roster, language())
        _print_understanding(msgspec.to_builtins(understood))
        for row in roster.read("check", {}, now()):
            if isinstance(row, GoodRow):
                good += 1
                if as_json:
                    left = {"departed_on": str(row.departed_on)} if row.departed_on else {}
                    print_json(_place(row) | {"entry": _as_typed(row)} | left)
                continue
            bad += 1
            rejected = rejected_row(row, language())
            understood.note_statuses(rejected)
            rejects_file.write(rejects_csv.text_for(rejected.file_row).encode())
            if as_json:
                print_json(_place(row) | {"error": {"column": row.column, "message": row.phrase.say(language())}})
            else:
                _print_rejection(row.row, row.column, row.phrase.say(language()), row.sheet)
    _print_unknown_statuses(msgspec.to_builtins(understood.unknown_statuses))
    with open_output(save_mapping, apart_from=file) as saved:
        saved.write(msgspec.json.format(msgspec.json.encode(columns)) + b"\n")
    if not as_json:
        console.print(say(_("{good:,} rows are good, and {bad:,} need mending.", good=good, bad=bad)))
        raise typer.Exit(1 if bad else 0)


@contextmanager
def _progress_bar(client: Client, path: str, file: BinaryIO) -> Iterator[BinaryIO]:
    """Follows the bytes as they are sent, and then the rows as they are stored."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    from shared.rosters.files.formats import fingerprint_of

    fingerprint = fingerprint_of(file)
    size = file.seek(0, 2)
    file.seek(0)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=errors.rich) as progress:
        sending = progress.add_task(say(_("Sending")))
        storing = progress.add_task(say(_("Storing")))
        finished = threading.Event()

        def follow() -> None:
            while not finished.wait(0.3):
                with suppress(Failure):
                    for each in client.call("GET", f"{path}/imports", patience=5)["items"]:
                        if each["sha256"] == fingerprint and each["rows_done"] < each["rows"]:
                            progress.update(storing, completed=each["rows_done"], total=each["rows"])

        poller = threading.Thread(target=follow, daemon=True)
        poller.start()
        try:
            yield progress.wrap_file(file, size, task_id=sending)
        finally:
            finished.set()
            poller.join()
        progress.update(storing, completed=1, total=1)


@commands.command("import")
def import_roster(
    file: File,
    written_at: Annotated[str | None, typer.Option(help="The roster's time, for rows without one.")] = None,
    location: Annotated[str | None, typer.Option(help="The shelter, for rows without a location.")] = None,
    column: ColumnOption = None,
    mapping: MappingOption = None,
    status: StatusOption = None,
    all_seen: AllSeenOption = False,
    remember: Annotated[bool, typer.Option("--remember", help="Keep the corrections for this account.")] = False,
    again: Annotated[bool, typer.Option("--again", help="Enter rows anew although an earlier file had them.")] = False,
    new_list: Annotated[
        bool, typer.Option("--new-list", help="These are other people than those of any earlier file.")
    ] = False,
    rejects: Rejects = None,
    incident: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """Store a roster. Rows that an earlier copy had are not added twice. Ends with status 1 if any row was rejected."""
    from shared.rosters.kinds.entries import ENTRIES
    from shared.rosters.roster import Roster

    client = Client.signed_in()
    path = client.incident_path(incident)
    given = corrections(column, mapping)
    clarified = clarifications(status, all_seen)
    columns = client.call("GET", "/rosters/columns")["columns"] | given
    options = {
        "written_at": written_at,
        "location": location,
        "again": "true" if again else None,
        "new_list": "true" if new_list else None,
        "all_seen": "true" if all_seen else None,
    }
    if clarified.statuses:
        options["statuses"] = json.dumps(clarified.statuses)
    fields = {name: value for name, value in options.items() if value} | {"columns": json.dumps(given)}
    with open_input(file) as source, open_output(rejects, apart_from=file) as rejects_file:
        # Open it first: a file that cannot be read is not worth sending over a slow connection.
        with Roster(source, ENTRIES, columns, clarified):
            if remember:
                client.call("PUT", "/rosters/columns", json={"columns": columns})
        with _progress_bar(client, path, source) as sent:
            result = client.call(
                "POST", f"{path}/imports", patience=3600, files={"file": ("roster", sent)}, data=fields
            )
        rejects_file.write(result["rejected_csv"].encode())
    if as_json:
        print_json(result)
    else:
        _print_understanding(result)
        for rejection in result["rejected"]:
            _print_rejection(**rejection)
        _print_unknown_statuses(result.get("unknown_statuses", []))
        for warning in result["warnings"]:
            console.print(warning)
        good = result["accepted"]
        again = result["already_stored"]
        bad = result["rejected_count"]
        console.print(
            say(
                _(
                    "Stored {good:,} rows, of which {again:,} were stored already. {bad:,} need mending.",
                    good=good,
                    again=again,
                    bad=bad,
                )
            )
        )
        if result["held"]:
            console.print(say(_("The area is on hold. They enter it on release.")))
    raise typer.Exit(1 if result["rejected"] else 0)
