"""Finding the same person in plain files."""

from typing import TYPE_CHECKING, Annotated

import typer

from anpi.commands.rosters import (
    AllSeenOption,
    ColumnOption,
    MappingOption,
    StatusOption,
    clarifications,
    corrections,
    place_in_file,
)
from anpi.terminal import AsJson, console, errors, language, print_json, say
from shared.translations.phrases import _, pgettext

if TYPE_CHECKING:
    from anpi.duplicate_pairs import Row, UnreadableRow

commands = typer.Typer()


def _as_json(row: "Row") -> dict[str, object]:
    return {"file": row.file, "row": row.row} | ({"sheet": row.sheet} if row.sheet else {})


def _in_words(row: "Row") -> str:
    return f"{row.file} {place_in_file(row.sheet, row.row)} {row.name}"


def _print_unreadable(unread: "UnreadableRow") -> None:
    why = unread.phrase.say(language())
    not_compared = say(_("(Not compared.)"))
    errors.print(f"{_in_words(unread.row)}{unread.column}: {why} {not_compared}")


@commands.command()
def duplicates(
    files: Annotated[list[str], typer.Argument(help="Rosters, as for `check`.")],
    column: ColumnOption = None,
    mapping: MappingOption = None,
    status: StatusOption = None,
    all_seen: AllSeenOption = False,
    as_json: AsJson = False,
) -> None:
    """List the rows that are one person, then those that may be, the likeliest first. It needs no server."""
    from anpi.duplicate_pairs import pairs_in
    from shared.matching.suspects import in_words

    counts = {"same": 0, "suspect": 0}
    for a, b, score, findings in pairs_in(
        files, corrections(column, mapping), clarifications(status, all_seen), _print_unreadable
    ):
        verdict = "same" if score is None else "suspect"
        reasons = in_words(findings, language())
        counts[verdict] += 1
        if as_json:
            ranked = {} if score is None else {"score": score}
            print_json({"a": _as_json(a), "b": _as_json(b), "verdict": verdict, "reasons": reasons} | ranked)
        else:
            label = say(_("same")) if score is None else say(_("suspect {score}", score=score))
            why = say(pgettext("between reasons", "; ")).join(reasons)
            console.print(f"[{label}] {_in_words(a)} / {_in_words(b)}: {why}")
    if not as_json:
        same, suspect = counts.values()
        console.print(say(_("{same:,} pairs are the same, and {suspect:,} suspect.", same=same, suspect=suspect)))
