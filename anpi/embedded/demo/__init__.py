"""`--demo`: accounts for a few bodies, and a drill whose invented people go through the same API as anyone's."""

import json
import shlex
from pathlib import Path

import httpx
from sqlalchemy.ext.asyncio import AsyncEngine

from anpi.embedded.demo.client import CHIYODA, INCIDENT, ISHIKAWA, SUZU, WAJIMA, DemoClient, account
from anpi.embedded.demo.entries import open_drill
from anpi.embedded.demo.headquarters import add_earthquake, add_second_sheet
from anpi.embedded.demo.missing_people import add_missing_people
from anpi.embedded.demo.shelters import add_shelters
from anpi.layout import DEFAULT_DATA, DEMO_ACCOUNTS
from anpi.private_files import write_private_json
from services.registry.accounts.first_accounts import provide_accounts
from shared.bodies import FDMA, RED_CROSS, bodies
from shared.roles import roles_of
from shared.runtime.settings import Settings

_BODIES = (WAJIMA, SUZU, ISHIKAWA, CHIYODA, FDMA)


async def set_up_demo(data: Path, client: httpx.AsyncClient, registry: AsyncEngine, settings: Settings) -> None:
    wanted = [*(account(org, role) for org in _BODIES for role in roles_of(org)), account(RED_CROSS, "red_cross")]
    accounts = await provide_accounts(registry, wanted, ready_to_use=True)
    demo = DemoClient(client, settings)
    is_new = await open_drill(demo)
    await add_missing_people(demo)
    if is_new:  # A restored drill gets no telegram among its notices.
        await add_earthquake(demo)
    await add_shelters(demo)
    if is_new:
        await add_second_sheet(demo)
    write_private_json(data / DEMO_ACCOUNTS, accounts)


def what_to_try(data: Path, program: str, address: str) -> list[str]:
    accounts = json.loads((data / DEMO_ACCOUNTS).read_text())
    lines = [f"Accounts for the drill `{INCIDENT}`, with their passwords in {data / DEMO_ACCOUNTS}:"]
    for org in dict.fromkeys(each["org"] for each in accounts):
        users = ", ".join(each["user"] for each in accounts if each["org"] == org)
        lines.append(f"  {bodies()[org].name}: {users}")
    lines += [
        "",
        f"A drill is not on the public's first page. Its lookup: {address}/public/incidents/{INCIDENT}/lookup",
    ]
    lines += [f"The drill's public list of the missing: {address}/public/incidents/{INCIDENT}/missing"]
    lines += [f"Its open shelters: {address}/public/incidents/{INCIDENT}/shelters"]
    anpi = shlex.quote(program)
    option = "" if data == DEFAULT_DATA.absolute() else f" --data {shlex.quote(str(data))}"
    lines += ["", "Try, in another terminal:", f"  {anpi} login --demo 131016 --role counter{option}"]
    return [*lines, f"  {anpi} search 'たかはま ゆうさく'", f"  {anpi} lookup 能登みのり", ""]
