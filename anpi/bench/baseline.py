"""What anpi is measured against: bare FastAPI and asyncpg, with the same server, pool size and commit setting.

It folds nothing, checks no token, keeps no audit trail and passes nothing on.
"""

import os
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import asyncpg
import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

TABLE = """
    CREATE SCHEMA IF NOT EXISTS baseline;
    CREATE TABLE baseline.people (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text, kana text, birth_date text, sex text,
        address text, injured text, location text, family text, acquaintance text, others text, protected text
    );
    CREATE INDEX ON baseline.people (name, birth_date);
"""
COLUMNS = "name kana birth_date sex address injured location family acquaintance others protected".split()  # noqa: SIM905
_NAMED = "FROM baseline.people WHERE name = $1 AND birth_date = $2 AND protected IS NULL"
_LIKE = "FROM baseline.people WHERE (name LIKE $1 OR kana LIKE $1) AND protected IS NULL"


@asynccontextmanager
async def _with_a_pool(app: FastAPI) -> AsyncIterator[None]:
    settings = {"synchronous_commit": "on", "jit": "off"}
    async with asyncpg.create_pool(os.environ["ANPI_BASELINE_URL"], max_size=10, server_settings=settings) as pool:
        app.state.pool = pool
        yield


app = FastAPI(lifespan=_with_a_pool)


@app.post("/entries")
async def store(request: Request) -> JSONResponse:
    entry = await request.json()
    values = (entry[field] for field in ("name", "kana", "birth_date", "sex", "address", "status", "location"))
    id = await app.state.pool.fetchval(
        "INSERT INTO baseline.people (name, kana, birth_date, sex, address, injured, location) "
        "VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id",
        *values,
    )
    return JSONResponse({"ids": [id]}, 201)


def _page(total: int, rows: list[Any]) -> JSONResponse:
    return JSONResponse({"total": total, "items": [dict(row) for row in rows]})


@app.post("/search")
async def search(request: Request) -> JSONResponse:
    wanted = await request.json()
    if wanted["mode"] == "exact":
        rows = await app.state.pool.fetch(f"SELECT * {_NAMED}", wanted["name"], wanted["birth_date"])
        return _page(len(rows), rows)
    # One scan gives both the total and the first page.
    rows = await app.state.pool.fetch(
        f"WITH found AS MATERIALIZED (SELECT id {_LIKE}) SELECT people.*, (SELECT count(*) FROM found) AS total "
        "FROM (SELECT id FROM found ORDER BY id LIMIT $2) page JOIN baseline.people USING (id)",
        f"%{wanted['name']}%",
        wanted["limit"],
    )
    return _page(rows[0]["total"] if rows else 0, rows)


@app.post("/lookup")
async def look_up(request: Request) -> JSONResponse:
    wanted = await request.json()
    found = await app.state.pool.fetchval(f"SELECT EXISTS (SELECT {_NAMED})", wanted["name"], wanted["birth_date"])
    return JSONResponse({"found": found})


if __name__ == "__main__":
    config = uvicorn.Config(app, log_level="warning", access_log=False, timeout_keep_alive=75)
    uvicorn.Server(config).run([socket.socket(fileno=int(sys.argv[1]))])
