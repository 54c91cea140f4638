"""Finding the same person in plain files."""

from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from anpi.commands.rosters import ColumnOption, MappingOption, corrections, place_in_file
from anpi.files import opened
from anpi.terminal import AsJson, console, errors, language, print_json, say
from services.intake.rosters.roster import BadRow, Roster
from shared.japanese.dates import now
from shared.matching.profiles import profile_of
from shared.matching.suspects import Member, in_words, suspects_among
from shared.records.identity import identity_key

commands = typer.Typer()

# Past this many rows for one person, each is paired with the first alone.
_MOST_PAIRED_IN_FULL = 50
_SAME = ["same_name", "same_birth_date", "same_sex", "same_address"]


class _Row(NamedTuple):
    order: int
    file: str
    sheet: str
    row: int
    name: str

    def as_json(self) -> dict[str, object]:
        return {"file": self.file, "row": self.row} | ({"sheet": self.sheet} if self.sheet else {})

    def __str__(self) -> str:
        return f"{self.file} {place_in_file(self.sheet, self.row)} {self.name}"


class _Pair(NamedTuple):
    a: _Row
    b: _Row
    score: float | None
    findings: list[str]


def _read(files: list[str], columns: dict[str, str]) -> tuple[dict[object, list[_Row]], list[Member[object]]]:
    people: dict[object, list[_Row]] = {}
    members: list[Member[object]] = []
    for file in dict.fromkeys(files):
        with opened(Path(file)) as source, Roster(source, columns) as roster:
            for row in roster.read("duplicates", {}, now()):
                if isinstance(row, BadRow):
                    where = f"{file} {place_in_file(row.sheet, row.row)} {row.column}"
                    errors.print(
                        f"{where}: {row.phrase.say(language())} {say('（比べていません）', '(Not compared.)')}"
                    )
                    continue
                entry = row.entry
                person = identity_key("", entry.name, entry.birth_date, entry.sex, entry.address) or len(members)
                people.setdefault(person, []).append(_Row(len(members), file, row.sheet, row.row, entry.name or ""))
                members.append(Member(person, profile_of(entry)))
    return people, members


def _pairs(people: dict[object, list[_Row]], members: list[Member[object]]) -> Iterator[_Pair]:
    for rows in people.values():
        few = len(rows) <= _MOST_PAIRED_IN_FULL
        yield from (
            _Pair(a, b, None, _SAME) for a, b in (combinations(rows, 2) if few else product(rows[:1], rows[1:]))
        )
    for one, other, (score, findings) in sorted(suspects_among(members), key=lambda each: -each[2].score):
        sides = [rows if len(rows) <= _MOST_PAIRED_IN_FULL else rows[:1] for rows in (people[one], people[other])]
        yield from (_Pair(min(pair), max(pair), score, findings) for pair in product(*sides))


@commands.command()
def duplicates(
    files: Annotated[list[str], typer.Argument(help="Rosters, as for `check`.")],
    column: ColumnOption = None,
    mapping: MappingOption = None,
    as_json: AsJson = False,
) -> None:
    """List the rows that are one person, then those that may be, the likeliest first. It needs no server."""
    counts = {"same": 0, "suspect": 0}
    for a, b, score, findings in _pairs(*_read(files, corrections(column, mapping))):
        verdict, reasons = "same" if score is None else "suspect", in_words(findings, language())
        counts[verdict] += 1
        if as_json:
            ranked = {} if score is None else {"score": score}
            print_json({"a": a.as_json(), "b": b.as_json(), "verdict": verdict, "reasons": reasons} | ranked)
        else:
            label = say("同一", "same") if score is None else say(f"疑い {score}", f"suspect {score}")
            console.print(f"[{label}] {a} / {b}: {say('、', '; ').join(reasons)}")
    if not as_json:
        same, suspect = counts.values()
        console.print(
            say(f"同一 {same:,}組、疑い {suspect:,}組", f"{same:,} pairs are the same, and {suspect:,} suspect.")
        )
