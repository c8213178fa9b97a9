"""The SQL models: `staging/` renames and joins, `marts/` answers questions."""
