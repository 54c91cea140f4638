"""A backup's first part. Each table's rows follow in this order, a part each, in the text format of COPY."""

from datetime import datetime

import msgspec
from msgspec import Struct

from anpi.backup.archive import Reader


class Schema(Struct):
    # The migration that the service had reached. Running the migrations that far makes these tables again.
    revision: str
    # The columns of each.
    tables: dict[str, list[str]]
    sequences: dict[str, int]
    # How many each table has. An early release does not say.
    rows: dict[str, int] = {}


class Manifest(Struct):
    release: str
    taken_at: datetime
    schemas: dict[str, Schema]
    registry_secret: str | None
    # The ids of those whose people it holds. An early release does not say.
    incidents: list[str] | None = None


def read_manifest(reader: Reader) -> Manifest:
    return msgspec.json.decode(b"".join(reader.part()), type=Manifest)
