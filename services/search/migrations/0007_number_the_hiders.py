"""Number the hiders"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("hiders", sa.Column("sequence", sa.BigInteger(), sa.Identity(always=False), nullable=False))
    op.create_index("hiders_in_order", "hiders", ["incident", "sequence"], unique=False)
