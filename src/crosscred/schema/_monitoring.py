"""The tables of the monitoring."""

from crosscred.schema._column import Column
from crosscred.schema._shared import PRODUCT
from crosscred.schema._table import Table

TABLES = (
    Table(
        name="findings",
        grain="One finding of one asset.",
        values=(
            Column("check_name", "text", "The check, under a stable name to filter on."),
            PRODUCT.or_blank,
            Column("level", "text", "assumption, warning, or error, which holds back the release."),
            Column("message", "text", "What was found, and what to do about it."),
            Column("asset", "text", "The step that found it."),
        ),
    ),
)
