"""The demo's accounts, and their calls to the API."""

from typing import Any

import httpx

from shared.roles import Account, Role
from shared.runtime.settings import Settings
from shared.web.second_factor import milliseconds_now
from shared.web.tokens import Claims, sign

INCIDENT = "demo"
WAJIMA, SUZU, ISHIKAWA, CHIYODA = "172049", "172057", "170003", "131016"


def account(org: str, role: Role) -> Account:
    return Account(f"demo-{org}-{role}", org, role)


class DemoClient:
    def __init__(self, client: httpx.AsyncClient, registry: Settings) -> None:
        self._client, self._registry = client, registry

    async def call(self, method: str, path: str, org: str, role: Role = "organiser", **request: Any) -> httpx.Response:
        # A restored drill may require a second factor.
        claims = Claims(account(org, role).user, org, role, code_given_at=milliseconds_now())
        token = sign(claims, self._registry)
        headers = {"Authorization": f"Bearer {token}"}
        response = await self._client.request(method, f"/api/v1{path}", headers=headers, **request)
        # A conflict is what an earlier start, cut short, has done already.
        return response if response.status_code == 409 else response.raise_for_status()

    async def _call(self, method: str, path: str, org: str, role: Role, **request: Any) -> httpx.Response:
        return await self.call(method, f"/incidents{path}", org, role, **request)

    async def open_incident(self, org: str, incident: dict[str, object]) -> None:
        await self._call("POST", "", org, "admin", json={"id": INCIDENT, **incident})

    async def has_any(self, path: str, org: str, role: Role = "organiser") -> bool:
        return bool((await self._call("GET", f"/{INCIDENT}{path}", org, role)).json()["total"])

    async def post(self, path: str, org: str, body: object, role: Role = "organiser") -> None:
        await self._call("POST", f"/{INCIDENT}{path}", org, role, json=body)

    async def put(self, path: str, org: str, body: object) -> None:
        await self._call("PUT", f"/{INCIDENT}{path}", org, "organiser", json=body)

    async def upload(self, path: str, org: str, csv: str, **fields: str) -> None:
        files = {"file": ("demo.csv", csv.encode())}
        await self._call("POST", f"/{INCIDENT}{path}", org, "organiser", files=files, data=fields)

    async def post_as_the_public(self, path: str, body: object) -> None:
        (await self._client.post(f"/api/v1/public/incidents/{INCIDENT}{path}", json=body)).raise_for_status()
