"""Format 2: the record of events, and each version's count of forgotten rows."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"

_GRANTS_AS_ON_RELEASES = """
    select concat(
        'grant ', privilege_type, ' on ', quote_ident(:schema), '.events to ',
        case grantee when 0 then 'public' else cast(cast(grantee as regrole) as text) end
    )
    from pg_class, aclexplode(relacl)
    where oid = to_regclass(quote_ident(:schema) || '.releases')
"""


def upgrade(schema: str) -> None:
    """Add a table and a column. Nothing that format 1 stored is changed."""
    db = op.get_bind()
    is_postgres = db.dialect.name == "postgresql"
    if is_postgres:  # new readers would queue behind the wait for an old one
        db.exec_driver_sql("set local lock_timeout = '30s'")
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
    if is_postgres:  # whoever could read the registry still can
        for grant in db.scalars(sa.text(_GRANTS_AS_ON_RELEASES), {"schema": schema}).all():
            db.exec_driver_sql(grant.replace("%", "%%"))
