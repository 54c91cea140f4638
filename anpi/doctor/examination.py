"""Every check, in the order in which it is printed."""

from collections.abc import Callable, Iterator

from anpi.doctor import answers, backups, database, folder, listeners, machine, nats, programs, settings
from anpi.doctor.findings import Finding, from_failure
from anpi.doctor.target import Target
from anpi.failure import Failure
from shared.runtime.settings import Misconfigured

_CHECKS: dict[str, Callable[[Target], Iterator[Finding]]] = {
    "programs": programs.check_programs,
    "disk": machine.check_disk,
    "memory": machine.check_memory,
    "open-files": machine.check_open_files,
    "clock": machine.check_clock,
    "permissions": folder.check_permissions,
    "folder": folder.check_leftovers,
    "settings": settings.check_settings,
    "tls": listeners.check_certificates,
    "listening": listeners.check_listening,
    "tokens": settings.check_tokens,
    "database": database.check_database,
    "nats": nats.check_nats,
    "answers": answers.check_answers,
    "backups": backups.check_backups,
}


def examine(target: Target) -> Iterator[Finding]:
    """A check that cannot be finished has failed, and the rest still run."""
    for name, check in _CHECKS.items():
        try:
            yield from check(target)
        except (Failure, Misconfigured) as error:
            yield from_failure(name, error)
        except OSError as error:
            message = f"Cannot read {error.filename} ({error.strerror})."
            yield Finding(name, "failed", message, "Run this as root, or as anpi's user.")
