"""What a service's tables hold, as text, with whatever is compressed opened."""

import zlib
from contextlib import suppress

import zstandard

from services.search.shown_people import read_shown
from shared.storage.columns import read_column


def _opened(table, value):
    if not isinstance(value, bytes):
        return str(value)
    if table == "segment_columns":
        return "".join(read_column(value).strings())
    if table == "people":
        return b"".join(read_shown(value)).decode()
    with suppress(zstandard.ZstdError):
        value = zstandard.decompress(value)
    with suppress(zlib.error):
        value = zlib.decompress(value)
    return value.decode(errors="replace")


def text_by_table(installation, service, incident=None):
    """With an incident, only the tables that have that column."""
    columns = "SELECT table_name, array_agg(column_name::text) FROM information_schema.columns"
    tables = installation.sql(service, f"{columns} WHERE table_schema = current_schema() GROUP BY 1")
    found = {}
    for table, names in tables:
        if not incident or "incident" in names:
            rows = installation.sql(
                service, f"SELECT * FROM {table}" + (f" WHERE incident = '{incident}'" if incident else "")
            )
            found[table] = " ".join(_opened(table, value) for row in rows for value in row)
    return found


def tables_with(text, installation, service, incident=None):
    return {table for table, held in text_by_table(installation, service, incident).items() if text in held}
