"""A server program, and where it came from."""

import re
import subprocess
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple


class Origin(StrEnum):
    SETTING = "named by a setting"
    BUNDLE = "from the bundle"
    SYSTEM = "from the system"
    CONDA_FORGE = "from conda-forge, pinned by hash"
    GO_MODULE = "built from its makers' Go module, pinned by hash"
    FALLBACK = "from a third party's wheel, pinned by hash"


class Program(NamedTuple):
    name: str
    path: Path
    version: tuple[int, ...]
    origin: Origin

    def __str__(self) -> str:
        return f"{self.name} {dotted(self.version)}, {self.origin}: {self.path}"


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def version_of(path: Path, argument: str = "--version") -> tuple[int, ...] | None:
    """None if the program does not run."""
    try:
        answer = subprocess.run([path, argument], capture_output=True, text=True, errors="replace", timeout=30, cwd="/")
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(r"\d+(\.\d+)*", answer.stdout)
    if answer.returncode or not found:
        return None
    return tuple(map(int, found[0].split(".")))
