"""Tally the stays"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "household_tallies",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("away", sa.Text(), nullable=False),
        sa.Column("household", sa.Text(), nullable=False),
        sa.Column("people", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("area", "incident", "place", "away", "household"),
    )
    op.create_table(
        "stay_tallies",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("away", sa.Text(), nullable=False),
        sa.Column("counted", sa.Text(), nullable=False),
        sa.Column("stay", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("people", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("area", "incident", "place", "away", "counted", "stay", "location"),
    )
    op.create_table(
        "uncounted_areas",
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("incident", sa.Text(), nullable=False),
    )
    op.execute("INSERT INTO uncounted_areas SELECT DISTINCT area, incident FROM fact_sets WHERE name = 'live'")
