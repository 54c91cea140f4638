"""Remember whole lists"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "lists",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("names", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "list_parts",
        sa.Column("list", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("rows", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("list", "number"),
    )
    op.create_index("lists_of_a_body", "lists", ["body", "incident"], unique=False)
    op.add_column("imports", sa.Column("listed", sa.Boolean(), server_default=sa.text("false"), nullable=False))
    # It held only digests. `listings.list_imports_of_format_1` makes the lists from the entries.
    op.drop_table("listings")
