"""Who can read and write the folder, and what was left in it."""

import os
from collections.abc import Iterator
from pathlib import Path

from anpi.doctor.findings import Finding
from anpi.doctor.machine import nearest_existing
from anpi.doctor.target import Target
from anpi.embedded.folder import RESTORING
from anpi.layout import DEMO_ACCOUNTS, FIRST_ACCOUNT

_FIRST_ACCOUNTS = f"{Path(FIRST_ACCOUNT).stem}*.json"
_PRIVATE = (
    *("secret", "*-secret", "postgres", "nats", "*.key", _FIRST_ACCOUNTS, DEMO_ACCOUNTS),
    *("settings/*.env", "backup.env", "postgres.env", "grafana.env", "roles.sql", "nats-site.conf", "patroni.yml"),
)
_PRIVATE_VARIABLES = ("ANPI_TLS_KEY", "ANPI_INTERNET_TLS_KEY", "ANPI_BACKUP_PASSPHRASE_FILE")


def _private_paths(target: Target) -> list[Path]:
    paths = [Path(target.variables[name]) for name in _PRIVATE_VARIABLES if target.variables.get(name)]
    if target.folder:
        paths += [path for pattern in _PRIVATE for path in sorted(target.folder.glob(pattern))]
    return [path for path in dict.fromkeys(paths) if os.access(path, os.F_OK)]


def check_permissions(target: Target) -> Iterator[Finding]:
    if target.folder and target.has_own_servers and not os.access(nearest_existing(target.folder), os.W_OK | os.X_OK):
        cure = "Run this as the user that runs anpi, or give that user the folder."
        yield Finding("permissions", "failed", f"This user cannot write in {target.folder}.", cure)
    if exposed := [str(path) for path in _private_paths(target) if path.stat().st_mode & 0o006]:
        yield Finding("permissions", "failed", f"Open to every user: {', '.join(exposed)}.", "Run `chmod o=` on each.")
    else:
        yield Finding("permissions", "ok", "No secret or database is open to every user.")


def _leftovers(folder: Path) -> Iterator[Finding]:
    if (folder / "postgres").exists() and not (folder / "secret").exists():
        cure = "Put it back, or restore a backup into a new folder."
        yield Finding("folder", "failed", f"{folder / 'secret'} is missing, so the database cannot be opened.", cure)
    if (folder / RESTORING).exists():
        yield Finding("folder", "failed", "A restore is under way, or was cut short.", "Run `anpi restore` again.")
    for file in sorted(folder.glob(_FIRST_ACCOUNTS)):
        cure = "Sign in, change the password, and delete the file."
        yield Finding("folder", "warning", f"{file} holds an administrator's password.", cure)
    if (folder / DEMO_ACCOUNTS).exists():
        cure = "For real use, start a new folder without --demo."
        yield Finding("folder", "warning", f"This is a demo, and {DEMO_ACCOUNTS} holds its passwords.", cure)


def check_leftovers(target: Target) -> Iterator[Finding]:
    if target.folder and target.has_own_servers:
        yield from list(_leftovers(target.folder)) or [Finding("folder", "ok", "No first or demo account is left.")]
