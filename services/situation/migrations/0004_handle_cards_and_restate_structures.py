"""Handle cards, and restate structures"""

from itertools import groupby

import msgspec
import sqlalchemy as sa
from alembic import op

from services.situation.rescue.searches import Search
from services.situation.rescue.structures import structure_of

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("cards", sa.Column("state", sa.Text(), server_default="open", nullable=False))
    # A structure had the state of its last search alone, which may have been complete with people still inside.
    connection = op.get_bind()
    rows = connection.execute(
        sa.text(
            "SELECT incident, structure, data FROM searches WHERE (incident, structure) IN"
            " (SELECT incident, structure FROM searches WHERE NOT latest) ORDER BY incident, structure, sequence"
        )
    ).all()
    for (incident, structure), its in groupby(rows, lambda row: (row.incident, row.structure)):
        state = structure_of([msgspec.json.decode(row.data, type=Search) for row in its]).state
        connection.execute(
            sa.text("UPDATE searches SET state = :state WHERE incident = :incident AND structure = :structure"),
            {"state": state, "incident": incident, "structure": structure},
        )
