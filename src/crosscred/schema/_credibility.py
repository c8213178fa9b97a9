"""The tables of the credibility models and of their backtests."""

from crosscred.schema._column import Column
from crosscred.schema._shared import (
    CUSTOMER_ID,
    MODEL,
    PRODUCT,
    RISK_PROFILE,
    RISK_PROFILE_SD,
    STANDARD_ERROR,
    VALUE,
)
from crosscred.schema._table import Table

OTHER_PRODUCT = Column("other_product", "text", "The second product of a pair.")

TABLES = (
    Table(
        name="credibility_parameters",
        grain="One number of the credibility model.",
        key=(
            MODEL,
            Column("parameter", "text", "mean, within, between or persistence."),
            PRODUCT,
            OTHER_PRODUCT.or_blank,
        ),
        values=(VALUE, STANDARD_ERROR.or_blank),
    ),
    Table(
        name="risk_profiles",
        grain="One active customer and one product, held or not.",
        key=(CUSTOMER_ID, PRODUCT),
        values=(
            Column("is_held", "boolean", "Whether the customer holds it on the month's last day."),
            MODEL,
            RISK_PROFILE,
            RISK_PROFILE_SD,
        ),
    ),
)
