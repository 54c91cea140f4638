"""Slips to cut apart, each with one ID and its initial password. Pure functions."""

from collections.abc import Sequence

from services.registry.register import Registered
from shared.bodies import bodies
from shared.paper.parts import PORTRAIT, Cell, Document, Row, Text, filled
from shared.paper.pdf_writer import render
from shared.paper.wording import time_in_words
from shared.roles import ROLES

_ACROSS, _DOWN = 2, 4
_WIDTH, _HEIGHT = PORTRAIT / _ACROSS, 62
_LONGEST_DEPARTMENT = 20
_ADVICE = "初回のログイン時にパスワードを変更してください。他人に見せず、変更後は細断してください。"


def _slip(account: Registered, password: str, address: str) -> Cell:
    expiry = time_in_words(account.expires_at) if account.expires_at else "なし"
    department = " ".join(account.department.split())[:_LONGEST_DEPARTMENT]
    parts = [
        Text("安否情報システム　ID通知票", 11, align="centre"),
        Text(f"{bodies()[account.org].name}　{ROLES[account.role].label.japanese}", 9, align="centre"),
        Text("ユーザー名", 8),
        filled(account.user, 13 if len(account.user) < 30 else 8),
        Text("初期パスワード", 8),
        filled(password, 13),
        Text(f"有効期限：{expiry}", 9),
        Text(f"所属：{department}", 9),
        Text(f"接続先：{address}", 8),
        Text(_ADVICE, 7.5),
    ]
    return Cell(_WIDTH, parts, padding=4)


def slips(accounts: Sequence[tuple[Registered, str]], address: str) -> bytes:
    cells = [_slip(account, password, address) for account, password in accounts]
    rows = [
        Row(cells[start : start + _ACROSS], _HEIGHT, opens_a_page=start > 0 and start % (_ACROSS * _DOWN) == 0)
        for start in range(0, len(cells), _ACROSS)
    ]
    corner = [Text("線に沿って切り離し、1人に1枚ずつ手渡してください。渡した相手は管理簿に記入してください。", 9)]
    return render(Document("ID通知票", rows, corner))
