"""The tasks within an incident. A role lands on the first that it has."""

from typing import NamedTuple

from shared.problems import Phrase
from shared.roles import ANSWERING, ENTERING, ORGANISING, SEARCHING, Role


class Task(NamedTuple):
    path: str
    name: Phrase
    roles: frozenset[Role]
    internet: bool = False


_TASKS = [
    Task("review", Phrase("整理", "Review"), ORGANISING),
    Task("area", Phrase("専用領域", "Area"), ORGANISING),
    Task("report", Phrase("報告", "Report"), ORGANISING),
    Task("counter", Phrase("照会", "Inquiry"), ANSWERING),
    Task("answers", Phrase("回答の記録", "Answers"), ANSWERING),
    Task("search", Phrase("検索", "Search"), SEARCHING),
    Task("entry", Phrase("入力", "Entry"), ENTERING, internet=True),
    Task("stays", Phrase("退去・移動", "Departures"), ENTERING, internet=True),
    Task("upload", Phrase("名簿", "Upload"), ENTERING, internet=True),
    Task("operations", Phrase("状況", "Operations"), ANSWERING),
    Task("damage", Phrase("被害", "Damage"), ANSWERING),
    Task("cards", Phrase("情報", "Log"), ENTERING),
    Task("rescues", Phrase("救助", "Rescue"), ENTERING),
    Task("public-list", Phrase("公表", "Public list"), ORGANISING),
    Task("forms", Phrase("様式", "Forms"), ENTERING, internet=True),
]


def of(role: Role) -> list[Task]:
    return [task for task in _TASKS if role in task.roles]
