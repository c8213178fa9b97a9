"""Alembic's entry point. The warehouse passes its open transaction and the registry's schema."""

import duckdb_sqlalchemy.alembic_impl  # noqa: F401 - teaches Alembic the dialect
from alembic import context

from crosscred.warehouse._format import FORMAT_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=FORMAT_TABLE,
    version_table_schema=context.config.attributes["schema"],
)
context.run_migrations(schema=context.config.attributes["schema"])
