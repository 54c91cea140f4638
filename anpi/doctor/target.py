"""What is examined: a data folder, a folder of `make secrets`, or one service's variables."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import unquote

from anpi.embedded.folder import is_in_use
from anpi.failure import Failure
from anpi.layout import DEFAULT_DATA, SERVICES

Variables = Mapping[str, str]
# As the systemd units read them, beside each service's own file.
_SITE_FILE = "site.env"
_BACKUP_FILES = ("backup.env", "site-backup.env")


class Target(NamedTuple):
    kind: Literal["new", "stopped", "running", "site", "service"]
    folder: Path | None
    # The environment, and what the folder adds to it for every service and for the backups.
    variables: Variables
    services: Mapping[str, Variables]

    @property
    def has_own_servers(self) -> bool:
        return self.kind in ("new", "stopped", "running")

    def __str__(self) -> str:
        return {
            "new": f"the data folder {self.folder}, which has no database yet",
            "stopped": f"the data folder {self.folder}, which is stopped",
            "running": f"the data folder {self.folder}, which is running",
            "site": f"the settings in {self.folder}",
            "service": f"the variables of {', '.join(self.services)}",
        }[self.kind]


def read_variables(file: Path) -> dict[str, str]:
    """NAME=value lines, with comments and quotes as systemd and Compose allow them."""
    try:
        lines = file.read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "not UTF-8")
        raise Failure(f"Cannot read {file} ({cause}). Name a file of NAME=value lines that you may read.") from None
    variables = {}
    for line in lines:
        name, equals, value = (part.strip() for part in line.partition("="))
        if equals and name.isidentifier():
            is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
            variables[name] = value[1:-1] if is_quoted else value
    return variables


def _variables_in(folder: Path, *files: str) -> dict[str, str]:
    variables: dict[str, str] = {}
    for file in files:
        if (folder / file).exists():
            variables |= read_variables(folder / file)
    return variables


def _of_a_service(service: str | None) -> Target:
    role = unquote(os.environ["ANPI_DATABASE_URL"].partition("://")[2].partition(":")[0])
    if service is None and role not in SERVICES:
        raise Failure("ANPI_DATABASE_URL does not show which service it is for. Name it with --service.")
    return Target("service", None, os.environ, {service or role: os.environ})


def _of_a_folder(folder: Path) -> Target:
    services = {
        name: _variables_in(folder, f"settings/{name}.env", _SITE_FILE, f"site-{name}.env")
        for name in SERVICES
        if (folder / f"settings/{name}.env").exists()
    }
    if (folder / "postgres").exists():
        return Target("running" if is_in_use(folder) else "stopped", folder, os.environ, services)
    if services:
        return Target("site", folder, {**_variables_in(folder, _SITE_FILE, *_BACKUP_FILES), **os.environ}, services)
    return Target("new", folder, os.environ, {})


def find_target(data: Path | None, service: str | None) -> Target:
    """The folder given, else the environment's service, else the default folder."""
    if data is None and os.environ.get("ANPI_DATABASE_URL"):
        return _of_a_service(service)
    folder = (data or DEFAULT_DATA).absolute()
    try:
        if folder.exists() and not folder.is_dir():
            raise Failure(f"{folder} is not a folder. Name a file of settings with --env-file.")
        target = _of_a_folder(folder)
    except OSError as error:
        raise Failure(f"Cannot read {folder} ({error.strerror}). Run this as root, or as anpi's user.") from None
    if service is None:
        return target
    if service not in target.services:
        raise Failure(f"{folder} has no settings for {service}. Leave out --service, or name another folder.")
    return target._replace(services={service: target.services[service]})
