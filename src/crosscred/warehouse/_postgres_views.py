"""PostgreSQL's views. One is defined anew only when its columns or descriptions change."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import psycopg

from crosscred.core import StorageError
from crosscred.schema import RELEASED_MARTS, Column, identifier, literal
from crosscred.warehouse._postgres_names import cut, whole_names
from crosscred.warehouse._postgres_rows import columns_of, ensure_schema, table_of
from crosscred.warehouse._records import builtin_name
from crosscred.warehouse._views import SQL_TYPES, View

_GRANTS = """
    with grants as (
        select null::name as column_name, (aclexplode(relacl)).* from pg_class
        where oid = %(view)s::regclass
        union all
        select attname, (aclexplode(attacl)).* from pg_attribute
        where attrelid = %(view)s::regclass and attname = any(%(columns)s)
    )
    select concat(
        'grant ', privilege_type, ' (' || quote_ident(column_name) || ')', ' on ', %(view)s::text,
        ' to ', case grantee when 0 then 'public' else grantee::regrole::text end,
        case when is_grantable then ' with grant option' end
    )
    from grants
"""

_COLUMNS_IF_DEPENDED_ON = """
    select attname, format_type(atttypid, null), col_description(attrelid, attnum)
    from pg_class as target
    join pg_attribute on attrelid = target.oid and attname <> 'month'
    where target.oid = to_regclass(%s) and exists (
        select from pg_depend
        where refobjid in (target.oid, target.reltype) and deptype = 'n'
            and objid not in (select oid from pg_rewrite where ev_class = target.oid)
    )
    order by attnum
"""


def update(
    db: psycopg.Connection, prefix: str, views: Sequence[View], existing: Mapping[str, str]
) -> dict[str, str]:
    """Create, replace and drop crosscred's views, and return the definition of each that is left.

    `views` are those that are wanted, and `existing` has the definitions of those that crosscred
    has made. `db` is in an open transaction, and `prefix` begins the schemas' names.
    """
    db.execute("set local lock_timeout = '30s'")
    definitions = {}
    for view in views:
        name, target = f"{view.schema}.{view.name}", identifier(prefix + view.schema, view.name)
        exists = db.execute("select where to_regclass(%s) is not null", [target]).rowcount
        if exists and name not in existing:
            if view.name not in RELEASED_MARTS and builtin_name(view.versions[0]):
                continue  # the user had the name before crosscred added this mart
            raise StorageError(
                f"The database already has {prefix}{name}, which crosscred did not make and will "
                "not touch. Set schema_prefix under [warehouse], or rename the model."
            )
        names = whole_names((column.name for column in view.columns), name)
        pinned_view = replace(view, pinned=_pinned_columns(db, target, names))
        create = f"create or replace view {target} as {_select(prefix, pinned_view)}"
        definitions[name] = "; ".join([create, *pinned_view.comments(target)])
        if not exists or definitions[name] != existing[name]:
            ensure_schema(db, prefix + view.schema)
            _define(db, target, pinned_view, definitions[name])
    for name in existing.keys() - definitions.keys():
        definitions[name] = existing[name]
        # A view that users have built on stays, and shows no rows.
        with suppress(psycopg.errors.DependentObjectsStillExist), db.transaction():
            db.execute(f"drop view if exists {identifier(*(prefix + name).split('.'))}")
            del definitions[name]
    return definitions


def _pinned_columns(
    db: psycopg.Connection, target: str, names: Mapping[str, str]
) -> tuple[Column, ...]:
    """A view's columns if a user has built on it, since none can then be dropped or moved."""
    kinds = {sql_type: kind for kind, sql_type in SQL_TYPES.items()}
    rows = db.execute(_COLUMNS_IF_DEPENDED_ON, [target])
    return tuple(
        Column(names.get(name, name), kinds[sql_type], comment or "")
        for name, sql_type, comment in rows
    )


def _select(prefix: str, view: View) -> str:
    registry = identifier(f"{prefix}registry")
    condition = f"versions.table_name = {literal(view.versions[0].table_name)}"
    if view.schema == "marts":
        condition += f" and months.month = (select max(month) from {registry}.months)"
    shapes = {table_of(prefix, version): columns_of(version) for version in view.versions}
    return " union all ".join(
        f"select {view.select_list('months.month', stored)} from {registry}.months "
        f"join {registry}.release_versions using (release_id) "
        f"join {registry}.versions using (version_id) "
        f"join {table} as stored on stored.content_hash = cast(versions.content_hash as uuid) "
        f"where {condition}"
        for table, stored in sorted(shapes.items())
    )


def _define(db: psycopg.Connection, target: str, view: View, definition: str) -> None:
    try:
        with db.transaction():
            db.execute(definition)
    except psycopg.errors.InvalidTableDefinition:  # a column has gone, moved or changed its type
        columns = ["month", *(cut(column.name) for column in view.columns)]
        grants = db.execute(_GRANTS, {"view": target, "columns": columns}).fetchall()
        db.execute(f"drop view {target}")
        db.execute("; ".join([definition, *(grant for (grant,) in grants)]))
