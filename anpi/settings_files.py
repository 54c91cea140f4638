"""A service's settings as a file of NAME=value lines, as Docker Compose and systemd read them."""

import os
from collections.abc import Mapping
from pathlib import Path

from anpi.layout import DEFAULT_DATA
from anpi.private_files import write_private
from shared.runtime.settings import Misconfigured, Settings


def _path(data: Path, service: str) -> Path:
    return data / "settings" / f"{service}.env"


def write_settings(data: Path, settings: Mapping[str, Settings]) -> None:
    for service, own in settings.items():
        _path(data, service).parent.mkdir(exist_ok=True)
        write_private(_path(data, service), "".join(f"{name}={value}\n" for name, value in own.as_variables().items()))


def read_settings(data: Path | None, service: str) -> Settings:
    """From the folder given, else from the environment, else from the default folder."""
    if data is None and os.environ.get("ANPI_DATABASE_URL"):
        return Settings.from_variables(os.environ)
    try:
        lines = _path(data or DEFAULT_DATA, service).read_text(encoding="utf-8").splitlines()
    except OSError:
        raise Misconfigured(
            f"{data or DEFAULT_DATA} holds no settings for {service}. "
            "Name a running anpi's folder with --data, or set the service's ANPI_* variables."
        ) from None
    variables = {}
    for line in lines:
        name, _, value = line.partition("=")
        variables[name] = value
    return Settings.from_variables(variables)
