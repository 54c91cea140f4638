"""Tells the operator where a data folder's servers come from."""

import shlex
from pathlib import Path

from anpi.programs.nats import find_nats
from anpi.programs.postgres import find_postgres
from anpi.programs.program import Origin


def fetch_advice(data: Path) -> str:
    return f"Run `anpi programs fetch --data {shlex.quote(str(data))}` to replace the third party's build."


def describe_origins(data: Path) -> list[str]:
    programs = [find_postgres(data / "postgres"), find_nats()]
    lines = [str(program) for program in programs]
    if any(program.origin is Origin.FALLBACK for program in programs):
        lines.append(fetch_advice(data))
    return lines
