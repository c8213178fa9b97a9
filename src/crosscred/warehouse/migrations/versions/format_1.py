"""Format 1: versions, releases, and the views that show them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade(schema: str) -> None:
    """Create the registry."""

    def create(name: str, key: list[str], /, **values: type[sa.types.TypeEngine[Any]]) -> None:
        op.create_table(
            name,
            *(sa.Column(column, sa.Text, primary_key=True) for column in key),
            *(sa.Column(column, kind, nullable=False) for column, kind in values.items()),
            schema=schema,
        )

    create("latest_versions", ["month", "table_name"], version_id=sa.Text)
    create("releases", ["release_id"], month=sa.Text, published_at=sa.DateTime)
    create("release_versions", ["release_id", "version_id"])
    create("months", ["month"], release_id=sa.Text, releases_made=sa.Integer)
    create("views", ["view_name"], definition=sa.Text)
    create(
        "versions",
        ["version_id"],
        table_name=sa.Text,
        month=sa.Text,
        content_hash=sa.Text,
        description=sa.Text,
        code_version=sa.Text,
        row_count=sa.BigInteger,
        columns=sa.JSON,
        key=sa.JSON,
        upstream=sa.JSON,
        configuration=sa.JSON,
        findings=sa.JSON,
        summary=sa.JSON,
        created_at=sa.DateTime,
    )
