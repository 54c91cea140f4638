"""The columns that an online form adds to its answers. They are about whoever sent the form, who may be a clerk."""

import re
from collections.abc import Sequence

from shared.rosters.headers.column_values import is_a_time
from shared.rosters.headers.headings import Column, column_for, tidy
from shared.rosters.headers.vocabulary import NAMES
from shared.rosters.words.marks import words

# Microsoft Forms, in the order in which it writes them.
_STARTED = words("開始時刻 開始時間 開始日時 starttime")
_COMPLETED = words("完了時刻 完了時間 完了日時 completiontime")
_ACCOUNT_ADDRESS = words("メール 電子メール メールアドレス email")
_ACCOUNT_NAME = words("名前 name")
_MODIFIED = words("最終変更時刻 lastmodifiedtime")
# Google Forms and kintone.
_FIRST_COLUMNS = words("タイムスタンプ timestamp レコード番号 recordnumber")
_SENDER = words("ユーザー名 username 作成者 更新者 createdby updatedby レコードの開始行 newrecordflag")
_MAY_BE_A_NAME = re.compile("名|なまえ|name", re.IGNORECASE)


def _microsofts_own(headings: list[str]) -> dict[frozenset[str], int]:
    """Where each is. A question of the same name comes after them."""
    tidy_headings = [tidy(heading) for heading in headings]
    n = next((n for n, heading in enumerate(tidy_headings[:3]) if heading in _STARTED | _COMPLETED), len(tidy_headings))
    found = {}
    for spellings in (_STARTED, _COMPLETED, _ACCOUNT_ADDRESS, _ACCOUNT_NAME):
        if n < len(tidy_headings) and tidy_headings[n] in spellings:
            found[spellings] = n
            n += 1
    # A roster of shifts may have the two times, and then a real name.
    has_an_id = tidy_headings[:1] == ["id"]
    return found if _COMPLETED in found and (_ACCOUNT_ADDRESS in found or has_an_id) else {}


def account_name_at(headings: list[str]) -> int | None:
    return _microsofts_own(headings).get(_ACCOUNT_NAME)


def _each_answered_for_themselves(columns: list[Column], at: int, rows: Sequence[list[str]]) -> bool:
    """As in a check on an office's own staff: no question asks for a name, and every answer has another account."""
    names = [row[at].strip() for row in rows if at < len(row)]
    others = [column for n, column in enumerate(columns) if n != at]
    if any(each.field in NAMES or (not each.field and _MAY_BE_A_NAME.search(each.heading)) for each in others):
        return False
    return len(names) > 1 and all(names) and len(set(names)) == len(names)


def _settle_microsoft(columns: list[Column], own: dict[frozenset[str], int], rows: Sequence[list[str]]) -> None:
    for n, (heading, *_) in enumerate(columns):
        tidy_heading = tidy(heading)
        if n < min(own.values()) and tidy_heading == "id":
            columns[n] = Column(heading, "serial")
        elif tidy_heading in _MODIFIED or n == own.get(_STARTED):
            columns[n] = Column(heading, "ignore")
    for spellings in (_ACCOUNT_ADDRESS, _ACCOUNT_NAME):
        # The first question that shares a name with one of these is given a number, as 名前2.
        again = [n for n, column in enumerate(columns) if re.sub("[12]$", "", tidy(column.heading)) in spellings]
        for n in again[1:2]:
            columns[n] = Column(columns[n].heading, column_for(columns[again[0]].heading).field)
    completed = own[_COMPLETED]
    has_a_time = any(column.field == "written_at" for column in columns)
    if not has_a_time and all(is_a_time(row[completed]) for row in rows if completed < len(row)):
        columns[completed] = Column(columns[completed].heading, "written_at")
    if _ACCOUNT_NAME not in own or not _each_answered_for_themselves(columns, own[_ACCOUNT_NAME], rows):
        for n in (own[spellings] for spellings in (_ACCOUNT_ADDRESS, _ACCOUNT_NAME) if spellings in own):
            columns[n] = Column(columns[n].heading, "ignore")


def settle_form_export(columns: list[Column], rows: Sequence[list[str]]) -> None:
    """`rows` are the first few under the headings."""
    headings = [column.heading for column in columns]
    if own := _microsofts_own(headings):
        _settle_microsoft(columns, own, rows)
    elif not _FIRST_COLUMNS.isdisjoint(map(tidy, headings[:2])):
        for n, heading in enumerate(headings):
            if tidy(heading) in _SENDER:
                columns[n] = Column(heading, "ignore")
