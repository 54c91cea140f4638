"""Many IDs at once, from a CSV file as a spreadsheet saves it."""

import csv
from collections.abc import Iterator
from io import StringIO

from services.registry.register import AccountRequest, account_for, read_end
from shared.japanese.dates import now
from shared.japanese.detection import decode_text
from shared.japanese.folding import narrow
from shared.problems import FieldError, Invalid, Problem, Unreadable, invalid
from shared.roles import ROLES, Account
from shared.translations.phrases import Bilingual, Phrase, _
from shared.web.validation import read_parameters

LARGEST_FILE = 1024 * 1024
MOST_ROWS = 2000
_PASSWORD = "password"
_HEADINGS = {
    "user": ("ユーザID", "ユーザーID", "ユーザー名", "ユーザ名", "ID"),
    "role": ("区分", "権限"),
    "org": ("団体コード",),
    "line": ("接続回線",),
    "holder": ("氏名", "担当者"),
    "department": ("所属",),
    "contact": ("連絡先",),
    "remarks": ("備考",),
    "expires_at": ("有効期限",),
}
_FIELDS = {name.lower(): field for field, names in _HEADINGS.items() for name in (field, *names)}
_WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "role": {name: (role.label.japanese, *role.other_names) for name, role in ROLES.items()},
    "line": {"government": ("lgwan", "lgwan端末"), "any": ("インターネット", "インターネット端末")},
}


def _text_of(content: bytes) -> str:
    not_csv = invalid("file", _("Send a file that was saved as CSV."))
    try:
        text = decode_text(content)
    except Unreadable as error:
        raise (not_csv if b"\0" in content else invalid("file", error.phrase)) from None
    if "\0" in text:
        raise not_csv
    return text


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    first = text.lstrip().partition("\n")[0]
    reader = csv.reader(StringIO(text, newline=""), delimiter=max(",\t;", key=first.count), strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                yield number, [cell.strip() for cell in cells]
    except csv.Error:
        raise invalid(f"row {number + 1}", _("Check this row's quotation marks.")) from None


def _field_of(heading: str) -> str:
    """Returns "" for a column to skip, and "?" for a heading that is not known."""
    plain = narrow(heading).lower().removesuffix(".")
    if plain in ("", "no"):
        return ""
    if "パスワード" in plain:
        return _PASSWORD
    return _FIELDS.get(plain, "?")


def _fields(headings: list[str]) -> list[str]:
    fields = [_field_of(heading) for heading in headings]
    named = [field for field in fields if field not in ("", _PASSWORD)]
    if "?" in named or len({*named}) < len(named) or not {"user", "role"} <= {*named}:
        # The headings are read in these two languages only.
        known = Bilingual("、".join(names[0] for names in _HEADINGS.values()), ", ".join([*_HEADINGS][2:]))
        raise invalid(
            "file", _("The first row has the headings, each once: user and role, and any of {known}.", known=known)
        )
    return fields


def _request(fields: list[str], cells: list[str]) -> AccountRequest:
    if any(cells[len(fields) :]):
        raise invalid("", _("This row has more cells than there are headings."))
    if any(cell for field, cell in zip(fields, cells, strict=False) if field == _PASSWORD):
        raise invalid("", _("Passwords are generated. Leave those cells empty."))
    given = {field: cell for field, cell in zip(fields, cells, strict=False) if field and cell}
    for field in given.keys() & {"user", "org", *_WORDS}:
        word = narrow(given[field]).lower()
        given[field] = next((value for value, words in _WORDS.get(field, {}).items() if word in words), word)
    if given.get("org", "").isdigit():
        given["org"] = given["org"].zfill(6)  # A spreadsheet drops Hokkaido's leading zero.
    request: AccountRequest = read_parameters(given, AccountRequest)
    return request


def read_accounts(content: bytes, caller: Account) -> dict[int, AccountRequest]:
    """By row number. One bad row refuses the whole file, with every row's cure."""
    rows = _rows(_text_of(content))
    fields = _fields(next(rows, (0, []))[1])
    wanted: dict[int, AccountRequest] = {}
    errors: list[FieldError] = []
    users = set()
    for number, cells in rows:
        if len(wanted) + len(errors) >= MOST_ROWS:
            raise invalid("file", _("Send {most_rows:,} rows at a time.", most_rows=MOST_ROWS))
        try:
            wanted[number] = request = _request(fields, cells)
            if account_for(caller, request).user in users:
                raise invalid("user", _("An earlier row has the same user name."))
            users.add(request.user)
            if request.expires_at:
                read_end("expires_at", request.expires_at, now())
        except Problem as problem:
            errors += [at_row(number, *each) for each in problem.errors or [FieldError("org", problem.phrase)]]
    if errors or not wanted:
        raise Invalid(errors[:100] or [FieldError("file", _("It has no rows."))])
    return wanted


def at_row(number: int, field: str, phrase: Phrase) -> FieldError:
    return FieldError(f"row {number} {field}".strip(), phrase)
