"""Blocks, landscapes, late starters and suspect cultures; shifts of the schedule; work between censuses."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("cultures", sa.Column("block", sa.Text()))
    op.add_column("cultures", sa.Column("first_day", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("cultures", sa.Column("replaces", sa.Text()))
    op.add_column("cultures", sa.Column("suspect_from", sa.Integer()))
    op.add_column("cultures", sa.Column("landscape", sa.Text()))
    op.add_column("cultures", sa.Column("patch", sa.Integer()))
    op.add_column("cultures", sa.Column("withdrawn", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "shifts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("from_date", sa.Date(), nullable=False),
        sa.Column("days", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text()),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name=op.f("fk_shifts_experiment_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_shifts")),
    )
    op.create_table(
        "chores_done",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("culture_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("chore", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("skipped", sa.Boolean(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["culture_id"], ["cultures.id"], name=op.f("fk_chores_done_culture_id")),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name=op.f("fk_chores_done_experiment_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_chores_done")),
    )
    op.create_index(op.f("ix_chores_done_experiment_id_day"), "chores_done", ["experiment_id", "day"])
