"""Bringing each table's rows into its shape, and judging them against each other."""

from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from crosscred.columnar import in_parallel
from crosscred.core import Findings
from crosscred.sources.formats._origins import LOOKUPS
from crosscred.sources.rules._claims import judge_claims
from crosscred.sources.rules._customers import judge_customers
from crosscred.sources.rules._policies import judge_policies
from crosscred.sources.rules._repeats import judge_keys
from crosscred.sources.shapes._contact_logs import is_logged
from crosscred.sources.shapes._merges import merge_attributes, move_records, move_rejected
from crosscred.sources.shapes._premiums import annualise
from crosscred.sources.shapes._rows import Rows

_COMPARED = ("previous_premium", "offered_premium", "standard_premium", "market_premium")


def judge_tables(
    tables: Mapping[str, Rows], lookups: Sequence[Rows], last_day: date, findings: Findings
) -> tuple[dict[str, Rows], list[Rows], pd.Series]:
    """Return the tables and the lookups in their shapes, under the customers' present ids.

    The third item is the present id of each former one.
    """
    customers, merges = judge_customers(tables["customers"], findings)

    def judge(rows: Rows) -> tuple[Rows, Findings]:
        own = Findings()  # so that their order does not depend on the threads
        judged = (
            customers if rows.table.name == "customers" else _judge(rows, merges, last_day, own)
        )
        return move_rejected(judged, merges), own

    results = in_parallel(judge, [*tables.values(), *lookups])
    findings.extend(finding for _, own in results for finding in own)
    judged = [rows for rows, _ in results]
    return dict(zip(tables, judged, strict=False)), judged[len(tables) :], merges


def _judge(rows: Rows, merges: pd.Series, last_day: date, findings: Findings) -> Rows:
    if rows.table.name == LOOKUPS:
        rows = judge_keys(rows)
        return merge_attributes(rows, merges) if "customer_id" in rows.accepted else rows
    rows = move_records(rows, merges)
    match rows.table.name:
        case "policies":
            return judge_policies(rows, last_day, findings)
        case "claims":
            return judge_claims(rows, last_day, findings)
        case "experience":
            return _judge_experience(annualise(rows, findings))
        case "contacts" | "renewals":
            return _judge_prices(rows)
    return judge_keys(rows)


def _judge_experience(rows: Rows) -> Rows:
    """A year with claims has exposure, and is listed once."""
    years = rows.accepted
    is_uncovered = (years["exposure"] == 0) & (years["claim_count"] > 0)
    return judge_keys(
        rows.reject((is_uncovered, "exposure", "The row has claims but no exposure."))
    )


def _judge_prices(rows: Rows) -> Rows:
    """An offer is listed once, and the premiums that its price is compared with are above 0."""
    offers = rows.accepted
    rules = [(offers[name] == 0, name, "The value is 0.") for name in _COMPARED if name in offers]
    rows = rows.reject(*rules)
    if rows.table.name == "contacts":  # a logged offer and its call are merged later
        return judge_keys(rows, is_logged(rows.accepted))
    return judge_keys(rows)
