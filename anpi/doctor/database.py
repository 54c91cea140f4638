"""The running PostgreSQL, as the services' own roles see it."""

import asyncio
import re
import ssl
import time
from collections.abc import Iterator
from typing import NamedTuple

import asyncpg

from anpi.doctor.findings import Finding
from anpi.doctor.migrations import applied_revisions, check_migrations
from anpi.doctor.target import Target
from anpi.layout import SERVICES
from anpi.programs.postgres import WORKING_MAJORS
from shared.runtime.database import DATABASE_ERRORS
from shared.runtime.primary import url_of_the_primary

_CONNECTIONS_OF_A_PROCESS = 11
_NOTICEABLE_SKEW, _HARMFUL_SKEW = 1, 10  # Seconds.


class Server(NamedTuple):
    settings: dict[str, str]
    is_a_standby: bool
    connections: int
    standbys: list[str]
    seconds_ahead: float


async def _describe(connection: "asyncpg.Connection[asyncpg.Record]") -> Server:
    settings = {row[0]: row[1] for row in await connection.fetch("SELECT name, setting FROM pg_settings")}
    before = time.time()
    theirs = await connection.fetchval("SELECT CAST(extract(epoch FROM clock_timestamp()) AS float8)")
    after = time.time()
    return Server(
        settings,
        await connection.fetchval("SELECT pg_is_in_recovery()"),
        await connection.fetchval("SELECT sum(numbackends) FROM pg_stat_database"),
        [row[0] for row in await connection.fetch("SELECT application_name FROM pg_stat_replication")],
        theirs - min(max(theirs, before), after),  # The time that the question took is not skew.
    )


async def _visit(service: str, url: str) -> tuple[Server, set[str]] | Exception:
    try:
        connection = await asyncpg.connect(await url_of_the_primary(url), timeout=10, command_timeout=10)
        try:
            return await _describe(connection), await applied_revisions(connection, service)
        finally:
            connection.terminate()
    except (*DATABASE_ERRORS, ValueError) as error:
        return error


async def _visit_all(urls: dict[str, str]) -> list[tuple[Server, set[str]] | Exception]:
    return await asyncio.gather(*(_visit(service, url) for service, url in urls.items()))


def _cure_for(error: Exception) -> str:
    if isinstance(error, asyncpg.InvalidAuthorizationSpecificationError | asyncpg.InsufficientPrivilegeError):
        return "Run roles.sql, and check pg_hba.conf and the password in ANPI_DATABASE_URL."
    if isinstance(error, ssl.SSLError):
        return "Check the server's certificate, and the host and sslrootcert in ANPI_DATABASE_URL."
    if isinstance(error, asyncpg.TooManyConnectionsError):
        return "Raise max_connections, or run fewer processes."
    return "Check that a primary is running, and the hosts in ANPI_DATABASE_URL."


def check_version(server: Server) -> Finding:
    major = int(server.settings["server_version_num"]) // 10_000
    working = f"{WORKING_MAJORS[0]} to {WORKING_MAJORS[-1]}"
    if server.is_a_standby:
        cure = "Name every host in ANPI_DATABASE_URL, and add target_session_attrs=read-write."
        return Finding("database", "failed", "The server that answered is a standby, which takes no writes.", cure)
    if major not in WORKING_MAJORS:
        message, cure = f"It is PostgreSQL {major}, and anpi is tested on {working}.", "Restore a backup into one."
        return Finding("database", "failed" if major < WORKING_MAJORS[0] else "warning", message, cure)
    return Finding("database", "ok", f"PostgreSQL {server.settings['server_version'].split()[0]} answers.")


def _check_durability(server: Server) -> Finding:
    if off := [name for name in ("fsync", "full_page_writes") if server.settings[name] != "on"]:
        message = f"With {' and '.join(off)} off, a power cut can destroy the database."
        return Finding("durability", "failed", message, "Turn that on in PostgreSQL's settings.")
    if server.settings["synchronous_commit"] in ("off", "local"):
        message = "synchronous_commit is not on. The services turn it on for themselves, and other clients do not."
        return Finding("durability", "warning", message, "Turn it on in PostgreSQL's settings.")
    return Finding("durability", "ok", "fsync, full_page_writes and synchronous_commit are on.")


def check_connections(server: Server) -> Finding:
    most = int(server.settings["max_connections"]) - int(server.settings["superuser_reserved_connections"])
    message = f"{server.connections} of {most} connections are in use."
    cure = f"Raise max_connections. Each process of each service takes up to {_CONNECTIONS_OF_A_PROCESS}."
    if most < len(SERVICES) * _CONNECTIONS_OF_A_PROCESS:
        return Finding("connections", "failed", f"{message} That is too few for all the services under load.", cure)
    if server.connections > 0.8 * most:
        return Finding("connections", "warning", message, cure)
    return Finding("connections", "ok", message)


def _check_standby(server: Server, target: Target) -> Finding:
    """An ordinary role cannot read sync_state, so the connected standbys are matched against the setting."""
    setting = server.settings["synchronous_standby_names"].lower()
    if not setting:
        if target.has_own_servers:
            return Finding("standby", "skipped", "One machine has no standby.", "Keep backups on another machine.")
        message = "There is no synchronous standby, so losing the database's machine can lose acknowledged entries."
        return Finding("standby", "warning", message, "Run PostgreSQL under Patroni. See docs/deploying.md.")
    counted = re.fullmatch(r"\s*(?:first|any)?\s*(\d+)\s*\((.*)\)\s*", setting)
    needed, listed = (int(counted[1]), counted[2]) if counted else (1, setting)
    names = {name.strip().strip('"') for name in listed.split(",")}
    present = [name for name in server.standbys if names & {"*", name.lower()}]
    if len(present) < needed:
        message = "Commits are waiting for a synchronous standby that is not connected."
        return Finding("standby", "failed", message, "Start it. `patronictl list` shows each node.")
    return Finding("standby", "ok", f"Commits wait for a synchronous standby: {', '.join(present)}.")


def check_skew(server: Server) -> Finding:
    skew = abs(server.seconds_ahead)
    message = f"This machine's clock and the database's differ by {skew:.1f} s."
    if skew > _NOTICEABLE_SKEW:
        cure = "Synchronise both with the same NTP server."
        return Finding("clock-skew", "failed" if skew > _HARMFUL_SKEW else "warning", message, cure)
    return Finding("clock-skew", "ok", message)


def check_database(target: Target) -> Iterator[Finding]:
    if target.kind in ("new", "stopped") or not target.services:
        yield Finding("database", "skipped", "It is not running.", "Run this again while anpi runs.")
        return
    urls = {service: variables.get("ANPI_DATABASE_URL") or "unset" for service, variables in target.services.items()}
    server, applied = None, {}
    refused: dict[tuple[str, str], list[str]] = {}
    for service, result in zip(urls, asyncio.run(_visit_all(urls)), strict=True):
        if isinstance(result, Exception):  # Its message may quote the URL.
            refused.setdefault((type(result).__name__, _cure_for(result)), []).append(service)
        else:
            server, applied[service] = result
    for (cause, cure), services in refused.items():
        yield Finding("database", "failed", f"It cannot be used by {', '.join(services)} ({cause}).", cure)
    if server:
        yield from (check_version(server), _check_durability(server), check_connections(server))
        yield from (_check_standby(server, target), check_skew(server), check_migrations(applied))
