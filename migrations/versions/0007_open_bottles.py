"""Who has which bottle open."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "open_bottles",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("culture_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("handed_over", sa.Boolean(), nullable=False),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.Column("typed_by", sa.Text(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name=op.f("fk_open_bottles_experiment_id")
        ),
        sa.ForeignKeyConstraint(["culture_id"], ["cultures.id"], name=op.f("fk_open_bottles_culture_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_open_bottles")),
        sa.UniqueConstraint("culture_id", "day", name=op.f("uq_open_bottles_culture_id_day")),
    )
