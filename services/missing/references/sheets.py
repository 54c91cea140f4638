"""Door-to-door sheets: who is to be called on, with room for the result. A filled-in workbook can be sent back."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import BinaryIO, Literal, NamedTuple

from services.missing.references.views import ListedRow, age_of
from shared.japanese.folding import fold, narrow
from shared.problems import invalid
from shared.records.entry import FIELDS
from shared.rosters.files.formats import open_sheets
from shared.rosters.files.sheets import too_many
from shared.translations.phrases import _

VisitResult = Literal["safe", "injured", "missing"]
TITLE = "戸別訪問票（取扱注意）"
NUMBER, NAME, RESULT, PLACE, TELLING = "番号", "氏名", "結果", "現在の居所", "照会への回答"
HEADINGS = [NUMBER, "住所", NAME, "年齢・性別", "フリガナ・支援・連絡先", RESULT, PLACE, TELLING]
RESULTS: dict[str, VisitResult | None] = {"無事": "safe", "負傷": "injured", "安否不明": "missing", "不在": None}
REFUSES = "希望しない"
CHOICES = {RESULT: list(RESULTS), TELLING: [REFUSES]}
NOTES = [
    "結果は、本人に会えたら「無事」か「負傷」、留守なら「不在」、誰も所在を知らなければ「安否不明」と記入します。",
    f"本人が家族や知人への回答を望まないときは、{TELLING}に「{REFUSES}」と記入します。",
]
# In millimetres.
TO_WRITE_IN = {RESULT: 25.0, PLACE: 48.0, TELLING: 27.0}
MOST_RESULTS = 20_000
_ROWS_BEFORE_THE_HEADINGS = 20


class SheetRow(NamedTuple):
    # What stands above the rows. It has the time at which the sheet was made.
    printing: str
    sheet: str
    row: int
    number: str
    name: str
    result: str
    place: str
    telling: str


def in_walking_order(rows: Sequence[ListedRow]) -> list[ListedRow]:
    """By district, with those who need help first, and then by house."""

    def place(row: ListedRow) -> tuple[str, bool, list[int], int]:
        numbers = [int(number[:9]) for number in re.findall("[0-9]+", narrow(row.person.address or ""))]
        return row.person.district or "", not row.needs_help, numbers, row.number

    return sorted(rows, key=place)


def district_starts(rows: Sequence[ListedRow]) -> set[int]:
    """The places at which another district begins, since each goes to a team of its own."""
    return {place for place in range(1, len(rows)) if rows[place].person.district != rows[place - 1].person.district}


def row_of(row: ListedRow) -> list[str]:
    person = row.person
    age = age_of(person)
    sex = FIELDS["sex"].choices[person.sex].japanese if person.sex else None
    notes = [
        person.kana if person.name else None,
        (person.needs or "避難行動要支援者") if row.needs_help else None,
        "似た方の登録あり" if row.standing == "possibly" else None,
        person.contact,
    ]
    return [
        str(row.number),
        person.address or person.district or "",
        person.name or person.kana or "",
        " ".join(filter(None, [f"{age}歳" if isinstance(age, int) else age, sex])),
        "\n".join(filter(None, notes)),
        *[""] * 3,
    ]


def _filled_rows(file: BinaryIO, stack: ExitStack) -> Iterator[SheetRow]:
    has_headings = False
    for sheet in open_sheets(file, stack):
        places: dict[str, int] = {}
        above = ""
        for number, cells in sheet.rows():
            if not places:
                found = {fold(cell): place for place, cell in enumerate(cells)}
                if found.keys() >= {fold(NUMBER), fold(NAME), fold(RESULT)}:
                    places, has_headings = found, True
                elif number > _ROWS_BEFORE_THE_HEADINGS:
                    break
                above += "".join(cells)
                continue
            texts = []
            for heading in (NUMBER, NAME, RESULT, PLACE, TELLING):
                place = places.get(fold(heading), len(cells))
                texts.append(cells[place].strip() if place < len(cells) else "")
            row = SheetRow(above, sheet.name, number, *texts)
            if row.result or row.place or row.telling:
                yield row
    if not has_headings:
        raise invalid("file", _("This is not a door-to-door sheet. Keep its headings 番号, 氏名 and 結果."))


def read_filled_rows(file: BinaryIO) -> list[SheetRow]:
    """A row that has nothing written in it has not been visited, and is left out."""
    rows = []
    with ExitStack() as stack:
        for row in _filled_rows(file, stack):
            rows.append(row)
            if len(rows) > MOST_RESULTS:
                raise too_many(MOST_RESULTS, _("people"))
    return rows
