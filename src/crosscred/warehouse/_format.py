"""The warehouse's format: older ones are migrated, newer ones refused."""

from pathlib import Path

import sqlalchemy as sa

from crosscred.core import StorageError

FORMAT = 2
"""The number of the last migration."""

FORMAT_TABLE = "crosscred_format"


def read_format(db: sa.Connection, schema: str) -> int:
    """The format of a warehouse, or 0 where there is none yet.

    Raises:
        StorageError: A later release of crosscred wrote it.
    """
    tables = sa.table(
        "tables", sa.column("table_schema"), sa.column("table_name"), schema="information_schema"
    )
    is_ours = sa.and_(tables.c.table_schema == schema, tables.c.table_name == FORMAT_TABLE)
    if not db.scalar(sa.select(tables.c.table_name).where(is_ours)):
        return 0
    stored = sa.table(FORMAT_TABLE, sa.column("version_num"), schema=schema)
    found = int(db.execute(sa.select(stored.c.version_num)).scalar_one())
    if found > FORMAT:
        raise StorageError(
            f"The warehouse has format {found}, and this crosscred reads formats up to {FORMAT}. "
            "Upgrade crosscred to open it. Nothing was changed."
        )
    return found


def migrate(db: sa.Connection, schema: str) -> None:
    """Create the registry, or bring it up to date, within the caller's transaction."""
    from alembic import command, config  # slow to import, and seldom needed

    db.execute(sa.schema.CreateSchema(schema, if_not_exists=True))
    settings = config.Config(attributes={"connection": db, "schema": schema})
    scripts = str(Path(__file__).with_name("migrations"))
    settings.set_main_option("script_location", scripts.replace("%", "%%"))
    command.upgrade(settings, str(FORMAT))
