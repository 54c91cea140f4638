"""What the commands print: Japanese, or another language on request. Users' text is never read as markup."""

import json
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shared.sheets.wording import VALUES
from shared.translations.languages import Language, preferred_language
from shared.translations.phrases import Phrase, _

if TYPE_CHECKING:
    from rich.console import Console

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


class _Output:
    """Rich is imported only once something is printed."""

    def __init__(self, stderr: bool) -> None:
        self._stderr = stderr

    @cached_property
    def rich(self) -> "Console":
        from rich.console import Console

        return Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=self._stderr)

    def print(self, *objects: object, **options: Any) -> None:
        self.rich.print(*objects, **options)


console, errors = _Output(stderr=False), _Output(stderr=True)

# In any other language, fields and their values go by the API's own names.
_FIELDS = {
    "id": "ID",
    "written_at": "記入日時",
    "status": "負傷・死亡の別",
    "name": "氏名",
    "kana": "フリガナ",
    "alias": "通称",
    "birth_date": "出生の年月日",
    "sex": "男女の別",
    "postal_code": "郵便番号",
    "address": "住所",
    "nationality": "国籍",
    "description": "識別情報",
    "severity": "傷病程度",
    "condition": "状況",
    "death_time": "死亡日時",
    "death_place": "死亡場所",
    "location": "現在の居所",
    "location_address": "居所の住所",
    "location_kind": "居所の区分",
    "departed_on": "退去日",
    "contact": "連絡先",
}


def language() -> Language:
    return preferred_language(os.environ.get("ANPI_LANG", ""))


def say(phrase: Phrase) -> str:
    return phrase.say(language())


def print_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False))


def print_fields(entry: Mapping[str, Any], fields: Iterable[str] = _FIELDS) -> None:
    from rich.table import Table

    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True, style="dim")
    table.add_column(overflow="fold")
    for field in fields:
        if value := entry.get(field):
            if language() == "ja":
                table.add_row(_FIELDS[field], VALUES.get(field, {}).get(value, value))
            else:
                table.add_row(field, value)
    console.print(table, soft_wrap=False)


def print_entries(page: Mapping[str, Any]) -> None:
    notes = {
        "hidden": say(_("[Hidden] Absent from shared search and inquiries")),
        "under_confirmation": say(_("[Under confirmation] Recorded as dead and as living")),
    }
    for entry in page["items"]:
        if entry.get("kin_not_told"):
            console.print(say(_("[Do not tell] The next of kin have not yet been told")), style="bold")
            entry = entry | {"under_confirmation": False}
        for flag, note in notes.items():
            if entry.get(flag):
                console.print(note, style="bold")
        if entry["state"] == "conflict":
            console.print(say(_("[Conflict] This person's entries disagree")), style="bold")
        print_fields(entry)
        console.print()
    console.print(say(_("{total:,} found", total=page["total"])))
    if after := page["next"]:
        console.print(say(_("For more, add --after {after}", after=after)))
