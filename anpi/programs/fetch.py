"""`anpi programs fetch`."""

from collections.abc import Callable
from pathlib import Path

from anpi.failure import Failure
from anpi.programs import nats, postgres
from anpi.terminal import errors


def _attempt(name: str, notice: str, fetch: Callable[[], Path]) -> bool:
    print(notice, flush=True)
    try:
        fetch()
    except Failure as failure:
        cause = str(failure)
    except OSError as error:
        cause = f"{error}. Make room, or name a folder that you can write in ANPI_PROGRAMS_FOLDER or XDG_CACHE_HOME."
    else:
        return True
    errors.print(f"{name} was not fetched, so anpi goes on with what it has. {cause}", style="yellow")
    return False


def fetch_missing(data: Path, even_if_present: bool) -> bool:
    """Whether it all arrived. One server's failure does not stop the other's fetch."""
    major = postgres.major_of(data / "postgres")
    lacks_postgres = major in (None, postgres.OWN_MAJOR) and not postgres.find_without_the_fallback(major)
    results = []
    if even_if_present or lacks_postgres:
        notice = f"Fetching PostgreSQL {postgres.OWN_MAJOR} from conda-forge."
        results.append(_attempt("PostgreSQL", notice, postgres.fetch_postgres))
    if even_if_present or not nats.find_without_the_fallback():
        notice = "Building NATS from its makers' Go module. The first time takes a minute or two."
        results.append(_attempt("NATS", notice, nats.fetch_nats))
    return all(results)
