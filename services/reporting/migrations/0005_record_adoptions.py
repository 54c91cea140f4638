"""Record adoptions"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "adoptions",
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("top", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("incident"),
    )
