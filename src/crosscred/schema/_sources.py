"""The tables that a user brings, and what is kept of them as of a month's last day."""

from dataclasses import replace

from crosscred.schema._column import Column, count, non_negative, number
from crosscred.schema._shared import (
    CHANNEL,
    CLAIM_AMOUNT,
    CLAIM_COUNT,
    CUSTOMER_ID,
    EXPECTED_CLAIMS,
    EXPOSURE,
    PREMIUM,
    PRODUCT,
)
from crosscred.schema._table import Table

POLICY_ID = Column("policy_id", "text", "The policy. It repeats over the policy's terms.")
START_DATE = Column("start_date", "date", "The term's first covered day.")
END_DATE = Column("end_date", "date", "The term's last covered day; blank while in force.")
ITEM_ID = Column("item_id", "text", "The car or other item, where a policy covers several.")
BOOKING_DATE = Column("booking_date", "date", "The day on which this row became known.")
EXPECTED_FREQUENCY = non_negative(
    "expected_frequency", "Claims a year under the insurer's own tariff."
)
CLAIM_ID = Column("claim_id", "text", "The claim.")
LOSS_DATE = Column("loss_date", "date", "The day of the loss.")
REPORT_DATE = Column("report_date", "date", "The day on which the claim became known.")
AMOUNT = number("amount", "The claim's cost, paid and reserved.")
VALUATION_DATE = Column("valuation_date", "date", "The day from which this amount holds.")
PERIL = Column("peril", "text", "The cause or kind of the loss, such as glass or theft.")
CLOSE_DATE = Column("close_date", "date", "The day on which the claim was closed; blank if open.")
YEAR = Column("year", "integer", "The calendar year.", minimum=1900, maximum=2999)
VALID_FROM = Column("valid_from", "date", "The day from which this row holds.")
MAY_CONTACT = Column("may_contact", "boolean", "Whether the customer agreed to be contacted.")
POSTCODE = Column("postcode", "text", "The area: where the customer lives, or the risk lies.")
CONTACT_DATE = Column("contact_date", "date", "The day of the offer.")
SOLD = Column("sold", "boolean", "Whether the customer took the product.")
ARM = Column(
    "arm",
    "text",
    "contact, explore, or control for an offer that was withheld.",
    accepted_values=lambda: ("contact", "control", "explore"),
)
OFFER_ID = Column("offer_id", "text", "The offer, as on the call list that it came from.")

QUOTED_PREMIUM = non_negative("quoted_premium", "The annual premium that was quoted.")
STANDARD_PREMIUM = non_negative("standard_premium", "That premium before any discount.")
MARKET_PREMIUM = non_negative("market_premium", "What competitors ask for the same cover.")
LATITUDE = Column("latitude", "double", "Degrees north.", minimum=-90, maximum=90)
LONGITUDE = Column("longitude", "double", "Degrees east.", minimum=-180, maximum=360)
RENEWAL_DATE = Column("renewal_date", "date", "The day on which the new term would begin.")

TABLE_NAME = Column("table_name", "text", "The input table, such as policies.")
SOURCE = Column("source", "text", "The file or query that the rows came from.")

_POLICIES = Table(
    name="policies",
    grain="One row for each term of a policy, for one product and item.",
    key=(POLICY_ID, PRODUCT, START_DATE, ITEM_ID.or_else(None)),
    values=(CUSTOMER_ID, END_DATE.or_blank, PREMIUM.or_blank, EXPECTED_FREQUENCY.or_blank),
    if_supplied=(
        Column("cancel_date", "date", "The first day without cover.").or_blank,
        BOOKING_DATE.or_blank,
        Column("effective_date", "date", "In transactions: the day the row takes effect.").or_blank,
        Column("snapshot_date", "date", "In snapshots: the day that the row describes.").or_blank,
    ),
    has_factors=True,
)
_CLAIMS = Table(
    name="claims",
    grain="One row for each claim, or for each valuation of it.",
    key=(CLAIM_ID, VALUATION_DATE.or_blank),
    values=(
        POLICY_ID,
        LOSS_DATE,
        PRODUCT.or_blank,
        REPORT_DATE.or_blank,
        AMOUNT.or_blank,
        PERIL.or_else(None),
        ITEM_ID.or_else(None),
        CLOSE_DATE.or_else(None),
    ),
    if_supplied=(BOOKING_DATE.or_blank,),
    has_factors=True,
)
_EXPERIENCE = Table(
    name="experience",
    grain="One row for each customer, product and calendar year; in place of policies and claims.",
    key=(CUSTOMER_ID, PRODUCT, YEAR, POLICY_ID.or_blank),
    values=(
        EXPOSURE,
        CLAIM_COUNT,
        CLAIM_AMOUNT.or_blank,
        PREMIUM.or_blank,
        EXPECTED_CLAIMS.or_blank,
    ),
    has_factors=True,
)
_CUSTOMERS = Table(
    name="customers",
    grain="One row for each customer, from a date on.",
    key=(CUSTOMER_ID, VALID_FROM.or_blank),
    values=(POSTCODE.or_blank,),
    if_supplied=(
        MAY_CONTACT,
        Column("merged_into", "text", "The id that this customer now has.").or_blank,
    ),
    has_factors=True,
)
_CONTACTS = Table(
    name="contacts",
    grain="One row for each past offer of a product to a customer.",
    key=(CUSTOMER_ID, PRODUCT, CONTACT_DATE, CHANNEL.or_blank),
    values=(
        SOLD.or_blank,
        QUOTED_PREMIUM.or_blank,
        STANDARD_PREMIUM.or_blank,
        MARKET_PREMIUM.or_blank,
        ARM.or_else(None),
        OFFER_ID.or_else(None),
    ),
    has_factors=True,
)
_AREAS = Table(
    name="areas",
    grain="One row for each postcode.",
    key=(POSTCODE,),
    values=(LATITUDE.or_blank, LONGITUDE.or_blank),
    has_factors=True,
)
_RENEWALS = Table(
    name="renewals",
    grain="One row for each offer to renew a policy.",
    key=(CUSTOMER_ID, PRODUCT, RENEWAL_DATE, POLICY_ID.or_blank),
    values=(
        non_negative("previous_premium", "The annual premium of the ending term."),
        non_negative("offered_premium", "The annual premium that was offered."),
        Column("renewed", "boolean", "Whether the customer took the offer."),
        MARKET_PREMIUM.or_blank,
        non_negative("servicing_expense", "The ending term's administration cost.").or_blank,
    ),
    has_factors=True,
)

INPUTS = {
    table.name: table
    for table in (_POLICIES, _CLAIMS, _EXPERIENCE, _CUSTOMERS, _CONTACTS, _AREAS, _RENEWALS)
}
"""What a user brings, by name."""

TABLES = (
    replace(_POLICIES, if_supplied=()),
    Table(
        name="claims",
        grain="One row for each claim at its latest valuation, with the term that covers it.",
        key=(CLAIM_ID,),
        values=(
            CUSTOMER_ID,
            POLICY_ID,
            PRODUCT,
            START_DATE,
            LOSS_DATE,
            REPORT_DATE.or_blank,
            AMOUNT.or_blank,
            PERIL.or_else(None),
            ITEM_ID.or_else(None),
            CLOSE_DATE.or_else(None),
        ),
        has_factors=True,
    ),
    Table(
        name="valuations",
        grain="One row for each claim and day on which it was valued.",
        key=(CLAIM_ID, VALUATION_DATE),
        values=(CUSTOMER_ID, AMOUNT.or_blank),
    ),
    replace(_EXPERIENCE, name="yearly_experience"),
    replace(_CUSTOMERS, if_supplied=(MAY_CONTACT,)),
    Table(
        name="merged_ids",
        grain="One row for each id that a customer had before their present one.",
        key=(CUSTOMER_ID, Column("former_id", "text", "An id that merged_into leads from.")),
    ),
    _CONTACTS,
    _AREAS,
    _RENEWALS,
    Table(
        name="match_rates",
        grain="One row for each outside column and each table that it is joined to.",
        key=(
            Column("lookup", "text", "Where the column is from: areas, customers or a lookup."),
            TABLE_NAME,
            Column("column_name", "text", "The outside column."),
        ),
        values=(
            Column("key_column", "text", "The column by which rows are matched."),
            count("rows_in", "The table's rows, of products that have the key."),
            count("rows_matched", "Those whose key was found."),
            count("rows_filled", "Those that got a value, and not a blank."),
        ),
    ),
    Table(
        name="rejected_rows",
        grain="One row for each problem in an input row. A row with two problems is listed twice.",
        values=(
            TABLE_NAME,
            SOURCE,
            Column("row_number", "integer", "The row, as an editor or spreadsheet numbers it."),
            Column("column_name", "text", "The column at fault, if it is just one.").or_blank,
            Column("value", "text", "What the cell held.").or_blank,
            Column("reason", "text", "Why the row was not used."),
            CUSTOMER_ID.or_blank,
        ),
    ),
    Table(
        name="source_summary",
        grain="One row for each file or query that has rows known by the month's last day.",
        key=(TABLE_NAME, SOURCE),
        values=(
            count("rows_in", "Rows known by the month's last day."),
            count("rows_accepted", "Those of them that were used."),
            count("rows_rejected", "Those listed in rejected_rows."),
        ),
    ),
)
