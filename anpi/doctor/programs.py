"""Where a data folder's servers come from, and whether they open it."""

from collections.abc import Callable, Iterator
from functools import partial

from anpi.doctor.findings import Finding, from_failure
from anpi.doctor.target import Target
from anpi.failure import Failure
from anpi.programs.nats import find_nats
from anpi.programs.origins import fetch_advice
from anpi.programs.postgres import find_postgres
from anpi.programs.program import Origin, Program


def check_programs(target: Target) -> Iterator[Finding]:
    if not (target.folder and target.has_own_servers):
        return
    finders: list[Callable[[], Program]] = [partial(find_postgres, target.folder / "postgres"), find_nats]
    for find in finders:
        try:
            program = find()
        except Failure as failure:
            yield from_failure("programs", failure)
            continue
        if program.origin is Origin.FALLBACK:
            yield Finding("programs", "warning", f"{program}.", fetch_advice(target.folder))
        else:
            yield Finding("programs", "ok", str(program))
