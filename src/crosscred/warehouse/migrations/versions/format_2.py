"""Format 2: the record of events, and each version's count of forgotten rows."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade(schema: str) -> None:
    """Add a table and a column. Nothing that format 1 stored is changed."""
    op.create_table(
        "events",
        sa.Column("event_number", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("month", sa.Text),
        sa.Column("release_id", sa.Text),
        sa.Column("version_id", sa.Text),
        schema=schema,
    )
    forgotten_rows = sa.Column("forgotten_rows", sa.BigInteger, server_default="0")
    op.add_column("versions", forgotten_rows, schema=schema)
