"""Who has which bottle open."""

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    pass
