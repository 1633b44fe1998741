"""Census details, the schedule's changes, import plans, sealed fits, photos, admins and open bottles."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _census_details()
    _schedule()
    _import_plans()
    _seals()
    _photos_and_admin()
    _open_bottles()


def _census_details() -> None:
    """A census's details, such as estimates and repeat counts; and what each request key was sent with."""
    op.add_column("revisions", sa.Column("details", sa.Text(), nullable=True))
    op.create_table(
        "requests",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name=op.f("fk_requests_experiment_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_requests")),
        sa.UniqueConstraint("experiment_id", "key", name=op.f("uq_requests_experiment_id_key")),
    )


def _schedule() -> None:
    """Blocks, landscapes, late starters and suspect cultures; schedule shifts; work between censuses."""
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


def _import_plans() -> None:
    """How each imported file was read."""
    op.add_column("imports", sa.Column("plan", sa.Text))


def _seals() -> None:
    """Fits sealed as predictions."""
    op.create_table(
        "seals",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("fit_id", sa.Integer(), nullable=False),
        sa.Column("seen", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name=op.f("fk_seals_experiment_id")),
        sa.ForeignKeyConstraint(["fit_id"], ["fits.id"], name=op.f("fk_seals_fit_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_seals")),
    )
    op.create_index(op.f("ix_seals_experiment_id"), "seals", ["experiment_id"])


def _photos_and_admin() -> None:
    """Photos, and the admin role."""
    op.create_table(
        "photos",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("experiment_id", sa.Integer(), nullable=False),
        sa.Column("culture_id", sa.Integer()),
        sa.Column("day", sa.Integer()),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("width", sa.Integer(), nullable=False),
        sa.Column("height", sa.Integer(), nullable=False),
        sa.Column("made_by", sa.Text(), nullable=False),
        sa.Column("made_at", sa.Text(), nullable=False),
        sa.Column("thumbnail", sa.LargeBinary(), nullable=False),
        sa.Column("image", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["culture_id"], ["cultures.id"], name=op.f("fk_photos_culture_id")),
        sa.ForeignKeyConstraint(["experiment_id"], ["experiments.id"], name=op.f("fk_photos_experiment_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_photos")),
    )
    op.create_index(op.f("ix_photos_experiment_id"), "photos", ["experiment_id"])
    # SQLite can change a check only by copying the table. This one has no triggers to lose.
    with op.batch_alter_table("accounts") as accounts:
        accounts.drop_constraint(op.f("ck_accounts_role"), type_="check")
        accounts.create_check_constraint(
            op.f("ck_accounts_role"), "role IN ('viewer', 'technician', 'scientist', 'admin')"
        )


def _open_bottles() -> None:
    """Who has which bottle open."""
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
