"""The tables of the campaign."""

from crosscred.schema._table import Table

TABLES: tuple[Table, ...] = ()
