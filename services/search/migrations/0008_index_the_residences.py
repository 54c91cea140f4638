"""Index the residences"""

from alembic import op

revision = "0008"
down_revision = "0007"

# Working someone out again gives them the terms by which their municipality lists them.
_QUEUE_EVERYONE_SHOWN = """
    INSERT INTO to_rework (incident, person)
    SELECT incident, person FROM people WHERE data IS NOT NULL
    UNION ALL SELECT incident, person FROM people_of_format_1 WHERE data IS NOT NULL
    ON CONFLICT DO NOTHING
"""


def upgrade() -> None:
    op.execute(_QUEUE_EVERYONE_SHOWN)
