"""What a person takes on disk. It goes by schema, so that builds with different tables can be compared."""

import json

from anpi.bench.installation import Installation

# The registry holds the audit trail. An outbox is emptied, but keeps the size that it had at its fullest.
_BYTES_BY_SCHEMA = """
    SELECT json_object_agg(nspname, bytes ORDER BY nspname) FROM (
        SELECT nspname, sum(pg_total_relation_size(pg_class.oid)) AS bytes
        FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
        WHERE relkind IN ('r', 'm') AND relname != 'outbox'
            AND nspname NOT IN ('pg_catalog', 'information_schema', 'baseline', 'registry')
        GROUP BY nspname
    ) AS sizes
"""


async def bytes_a_person(installation: Installation) -> dict[str, float]:
    sizes = json.loads(await installation.sql(_BYTES_BY_SCHEMA))
    return {schema: size / installation.known.people for schema, size in sizes.items()}
