"""Whether a service's tables are those of this release."""

from typing import cast

import asyncpg
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from anpi.doctor.findings import Finding
from shared.runtime.database import alembic_config


async def applied_revisions(connection: "asyncpg.Connection[asyncpg.Record]", service: str) -> set[str]:
    try:
        return {row[0] for row in await connection.fetch(f"SELECT version_num FROM {service}.alembic_version")}
    except asyncpg.UndefinedTableError:
        return set()


def check_migrations(applied: dict[str, set[str]]) -> Finding:
    pending, newer = [], []
    for service, revisions in applied.items():
        scripts = ScriptDirectory.from_config(alembic_config(service, cast(Connection, None)))
        if not revisions <= {script.revision for script in scripts.walk_revisions()}:
            newer.append(service)
        elif revisions != set(scripts.get_heads()):
            pending.append(service)
    if newer:
        message = f"A later release has migrated the tables of {', '.join(newer)}."
        return Finding("migrations", "failed", message, "Run that release, or restore a backup from before it.")
    if pending:
        cure = "Take a backup. Each service applies its own when it starts on this release."
        return Finding("migrations", "warning", f"Migrations are pending for {', '.join(pending)}.", cure)
    return Finding("migrations", "ok", "No migration is pending.")
