"""Extending a user's SELECT so that each row of its result says which rows it was made from."""

from itertools import pairwise

import sqlglot
from sqlglot import TokenType, exp
from sqlglot.errors import SqlglotError

from crosscred.schema import identifier

LINEAGE = "_crosscred_rows"
"""The column that is added: a list of the `rowid`s in the table `source`."""

_NESTING = {
    **dict.fromkeys([TokenType.L_PAREN, TokenType.L_BRACKET, TokenType.L_BRACE], 1),
    **dict.fromkeys([TokenType.R_PAREN, TokenType.R_BRACKET, TokenType.R_BRACE], -1),
}


def traced(query: str) -> str | None:
    """Return the query with the column `LINEAGE`, or None unless it selects straight from `source`.

    The user's text is kept as it is, since SQL that is parsed and written again may change.
    """
    try:
        select = sqlglot.parse_one(query, read="duckdb")
        tokens = sqlglot.tokenize(query, read="duckdb")
    except (SqlglotError, RecursionError):
        return None
    if not isinstance(select, exp.Select) or tokens[0].token_type == TokenType.FROM:
        return None
    table = next(
        (part.this for part in select.iter_expressions() if isinstance(part, exp.From)), None
    )
    if not isinstance(table, exp.Table) or table.name.lower() != "source":
        return None
    is_distinct = (distinct := select.args.get("distinct")) and not distinct.args.get("on")
    if is_distinct and (select.args.get("limit") or select.args.get("offset")):
        return None
    row = f"{identifier(table.alias_or_name)}.rowid"
    rows = f"list({row})" if select.args.get("group") else f"[{row}]"
    depth = 0
    for before, token in pairwise(tokens):
        depth += _NESTING.get(before.token_type, 0)
        if token.token_type == TokenType.FROM and not depth and before.text.lower() != "distinct":
            comma = "" if before.token_type == TokenType.COMMA else ","
            end = next(last.end for last in reversed(tokens) if last.text != ";") + 1
            query = f"{query[: token.start]}{comma} {rows} as {LINEAGE} {query[token.start : end]}"
            break
    else:
        return None
    if not is_distinct:
        return query
    return (
        f"select * exclude ({LINEAGE}), flatten(list({LINEAGE})) as {LINEAGE} "
        f"from ({query}) group by all"
    )
