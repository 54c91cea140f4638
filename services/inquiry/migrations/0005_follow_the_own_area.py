"""Follow the own area"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("inquiries", sa.Column("own_revision", postgresql.ARRAY(sa.BigInteger()), nullable=True))
    op.add_column("watches", sa.Column("own_revision", postgresql.ARRAY(sa.BigInteger()), nullable=True))
    op.add_column("watches", sa.Column("own_quiet_at", postgresql.ARRAY(sa.BigInteger()), nullable=True))
    op.add_column("watches", sa.Column("tried_at", sa.DateTime(timezone=True), nullable=True))
