"""The tables of the monitoring."""

from crosscred.schema._table import Table

TABLES: tuple[Table, ...] = ()
