"""Whether a death is direct or 災害関連死, from its own column or from the status."""

from shared.forms.by_column import filled_rows, for_each
from shared.rosters.cells.status_cells import ABOUT_STATUS
from shared.rosters.tables.batches import Fields
from shared.rosters.words.marks import word_of
from shared.sheets.wording import HEADINGS

# Only these whole words, since 関連死の疑い and 関連死（申請中） have not been recognised.
_KINDS = {
    "直接死": "direct",
    "direct": "direct",
    "災害関連死": "related",
    "震災関連死": "related",
    "関連死": "related",
    "related": "related",
}


def _kind_of(cell: str) -> str:
    return _KINDS.get(word_of(cell), "")


def take_death_kinds(fields: Fields, statuses: list[str]) -> list[str]:
    """Any other words in the column, and any about the living, are kept in the remarks."""
    cells = fields.joined("death_kind")
    kinds = [""] * len(cells)
    remarks = [""] * len(cells)
    if "deceased" in statuses:
        of_the_status = [column for field in ABOUT_STATUS for column in fields.columns(field)]
        for column in (*of_the_status, cells):
            found = for_each(_kind_of, column)
            for row in filled_rows(found):
                if statuses[row] == "deceased":
                    kinds[row] = found[row]
    for row in filled_rows(cells):
        if not (kinds[row] and _kind_of(cells[row])):
            kinds[row], remarks[row] = "", f"{HEADINGS['death_kind']}: {cells[row]}"
    if any(remarks):
        fields.add("remarks", remarks)
    return kinds
