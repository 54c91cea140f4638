"""`--demo`: accounts for a few bodies, and a drill whose invented people go through the same API as anyone's."""

import json
import shlex
from datetime import timedelta
from pathlib import Path

import httpx
from sqlalchemy.ext.asyncio import AsyncEngine

from anpi.layout import DEFAULT_DATA, DEMO_ACCOUNTS
from anpi.private_files import write_private_json
from services.registry.accounts.first_accounts import provide_accounts
from shared.bodies import FDMA, RED_CROSS, bodies
from shared.japanese.dates import now
from shared.records.identity import derived_id
from shared.roles import Account, Role, roles_of
from shared.web.tokens import Claims, sign

INCIDENT = "demo"
_BODIES = ("172049", "172057", "170003", "131016", FDMA)
_TO_ALL = {"family": True, "acquaintance": True, "others": True}
_TO_FAMILY = {"family": True, "acquaintance": False, "others": False}
_SHELTER = {"status": "uninjured", "location": "訓練第一避難所", "location_kind": "shelter"}
_HOSPITAL = {
    "status": "injured",
    "condition": "重症：左大腿部骨折",
    "location": "訓練総合病院",
    "location_kind": "hospital",
}
_PEOPLE: list[tuple[str, str, str, str, dict[str, object]]] = [
    ("能登　みのり", "ノト　ミノリ", "平成2年5月12日", "女", {**_SHELTER, "consent": _TO_ALL}),
    ("能登　湊", "ノト　ミナト", "令和2年8月3日", "男", {**_SHELTER, "consent": _TO_FAMILY}),
    ("髙濱　勇作", "タカハマ　ユウサク", "昭和18年11月30日", "男", {**_HOSPITAL}),
    ("Maria Luz Reyes", "マリア　ルス　レイエス", "1994-02-17", "女", {**_SHELTER, "nationality": "フィリピン"}),
    ("汐見　静江", "シオミ　シズエ", "昭和9年3月9日", "女", {"status": "deceased", "location": "訓練遺体安置所"}),
    ("狼煙　かおる", "ノロシ　カオル", "昭和60年7月21日", "女", {**_SHELTER, "protected": True}),
]


def account(org: str, role: Role) -> Account:
    return Account(f"demo-{org}-{role}", org, role)


async def _open_drill(client: httpx.AsyncClient, secret: str) -> None:
    async def call(method: str, path: str, org: str, role: Role, body: object = None) -> httpx.Response:
        headers = {"Authorization": f"Bearer {sign(Claims(account(org, role).user, org, role), secret)}"}
        response = await client.request(method, f"/api/v1/incidents{path}", json=body, headers=headers)
        # A conflict is what an earlier start, cut short, has done already.
        return response if response.status_code == 409 else response.raise_for_status()

    await call(
        "POST",
        "",
        FDMA,
        "admin",
        {"id": INCIDENT, "name": "能登訓練（架空）", "law": "civil_protection", "drill": True},
    )
    if (await call("GET", f"/{INCIDENT}/publications", FDMA, "admin")).json()["total"]:
        return
    entries = [
        {"id": str(derived_id(INCIDENT, name)), "written_at": (now() - timedelta(hours=1)).isoformat("T", "minutes")}
        | {"name": name, "kana": kana, "birth_date": born, "sex": sex, "address": f"石川県珠洲市訓練町{n}番地"}
        | rest
        for n, (name, kana, born, sex, rest) in enumerate(_PEOPLE, 1)
    ]
    await call("POST", f"/{INCIDENT}/entries", "172057", "input", entries)
    await call("POST", f"/{INCIDENT}/reports", "172057", "organiser", {})
    await call("POST", f"/{INCIDENT}/reports", "170003", "organiser", {})
    await call("POST", f"/{INCIDENT}/publications", FDMA, "organiser", {})


async def set_up_demo(data: Path, client: httpx.AsyncClient, registry: AsyncEngine, token_secret: str) -> None:
    wanted = [*(account(org, role) for org in _BODIES for role in roles_of(org)), account(RED_CROSS, "red_cross")]
    accounts = await provide_accounts(registry, wanted, ready_to_use=True)
    await _open_drill(client, token_secret)
    write_private_json(data / DEMO_ACCOUNTS, accounts)


def what_to_try(data: Path, program: str) -> list[str]:
    accounts = json.loads((data / DEMO_ACCOUNTS).read_text())
    lines = [f"Accounts for the drill `{INCIDENT}`, with their passwords in {data / DEMO_ACCOUNTS}:"]
    for org in dict.fromkeys(account["org"] for account in accounts):
        users = ", ".join(account["user"] for account in accounts if account["org"] == org)
        lines.append(f"  {bodies()[org].name}: {users}")
    anpi = shlex.quote(program)
    option = "" if data == DEFAULT_DATA.absolute() else f" --data {shlex.quote(str(data))}"
    lines += ["", "Try, in another terminal:", f"  {anpi} login --demo 131016 --role counter{option}"]
    return [*lines, f"  {anpi} search 'たかはま ゆうさく'", f"  {anpi} lookup 能登みのり", ""]
