"""The bad rows of a roster as a CSV file, to mend and send again. Each keeps what the rows around it said."""

from typing import NamedTuple

from shared.rosters.headers.headings import Column, with_its_correction
from shared.rosters.headers.vocabulary import SPANNING
from shared.rosters.results import BadRow
from shared.rosters.tables.table import Line
from shared.sheets.wording import CURE_HEADING, FORM_3_TITLE, ROW_HEADING
from shared.sheets.writers import csv_text
from shared.translations.languages import Language

_TITLES = {
    "living": "避難者名簿",
    "deceased": "死亡者名簿",
    "injured": "負傷者名簿",
    "missing": "安否不明者名簿",
    "mixed": "死傷者名簿",
}


def _above(line: Line) -> list[list[str]]:
    context = line.context
    name = _TITLES.get(context.kind or "", "受付名簿" if context.is_a_shelter else "名簿")
    title = f"{context.likely_location} {name}".strip()
    if context.form_3:
        title += f" {FORM_3_TITLE}"
    pairs = {
        "避難所名" if context.is_a_shelter else "施設名": context.location,
        "避難所住所": context.location_address,
        "作成日時": context.written_at,
    }
    if context.household_card:
        pairs |= {"世帯代表者": "―", "住所": context.address}
    return [
        [title],
        *([[context.register.words]] if context.register else []),
        *([[context.protection]] if context.protection else []),
        *([key, value] for key, value in pairs.items() if value),
    ]


def _heading(column: Column) -> str:
    heading = column.item or column.heading
    return with_its_correction(heading, column.shown_field) if column.corrected and not column.member else heading


def _headings(line: Line) -> list[str]:
    """One that spans several columns is written once."""
    columns = line.table.columns
    spans = [n > 0 and column.field in SPANNING and column == columns[n - 1] for n, column in enumerate(columns)]
    return ["" if spanned else _heading(column) for column, spanned in zip(columns, spans, strict=True)]


class RejectedFileRow(NamedTuple):
    """`above` has the title and the headings."""

    above: list[list[str]]
    cells: list[str]


def rejected_file_row(bad: BadRow, language: Language) -> RejectedFileRow:
    source = bad.source
    headings = _headings(source) if isinstance(source, Line) else []
    headings += [""] * (len(source.cells) - len(headings))
    notes = source.notes if isinstance(source, Line) else ()
    kept = [n for n, heading in enumerate(headings) if heading not in (ROW_HEADING, CURE_HEADING)]
    above = _above(source) if isinstance(source, Line) else []
    added = {"注記": " ".join(notes)} if notes else {}
    if isinstance(source, Line) and source.refusal:
        added["本人の安否"] = "未確認"  # Away from its household's row, nothing else would refuse it.
    above.append([ROW_HEADING, CURE_HEADING, *(headings[n] for n in kept), *added])
    cure = f"{bad.column}: {bad.phrase.say(language)}"
    return RejectedFileRow(
        above, [f"{bad.sheet} {bad.row}".strip(), cure, *(source.cells[n] for n in kept), *added.values()]
    )


class RejectedRowsFile:
    def __init__(self) -> None:
        self._last: list[list[str]] | None = None

    def text_for(self, row: RejectedFileRow) -> str:
        """With the title and the headings, whenever they differ from those of the row before."""
        mark = "\ufeff" if self._last is None else ""
        above = [] if row.above == self._last else row.above
        self._last = row.above
        return mark + csv_text([*above, row.cells])
