"""The policies in force: what each pays and costs, and how likely it is to be renewed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import PAIR, stack
from crosscred.core import Findings, Month, counted, factor_columns
from crosscred.economics import Estimator, Terms
from crosscred.pricing._lifetime import Lifetime, grown_older
from crosscred.pricing._models import SERVICING
from crosscred.pricing._quotes import RETENTION
from crosscred.pricing._records import Records
from crosscred.pricing._response import Response, usual_log_odds
from crosscred.pricing._settings import Horizon


def describe_in_force(
    records: Records,
    renewals: pd.DataFrame,
    cells: pd.DataFrame,
    profiles: pd.DataFrame,
    estimate: Estimator,
    month: Month,
    severities: pd.Series | None = None,
) -> pd.DataFrame:
    """A row for each customer and held product, with premium, claims_cost and market_position.

    Several policies on one product are one row. The market's premium, and any column that only
    renewals have, are those of the customer's latest renewal. A claim costs what `severities`
    has for the customer and product, and otherwise what it would for such a prospect. The
    `profiles` multiply the cost: by their cost_profile, or else by their risk_profile.
    """
    terms_in_force = records.in_force(month)
    terms_in_force = terms_in_force[terms_in_force["product"].isin(renewals["product"].unique())]
    totals = terms_in_force.groupby(PAIR).agg(
        premium=("premium", "sum"), priced=("premium", "count"), policies=("product", "size")
    )
    totals["premium"] = totals["premium"].where(totals["priced"] == totals["policies"])
    factors = terms_in_force.drop_duplicates(PAIR).set_index(PAIR)[factor_columns(terms_in_force)]
    rows = records.describe_today(totals.join(factors).reset_index(), month)

    def matched(table: pd.DataFrame) -> pd.DataFrame:
        return rows[PAIR].merge(table, on=PAIR, how="left")

    latest = matched(
        renewals.sort_values("renewal_date", kind="stable").drop_duplicates(PAIR, keep="last")
    )
    for name in factor_columns(renewals):
        rows[name] = rows[name].fillna(latest[name]) if name in rows else latest[name]
    recent = matched(cells[cells["period_end"] == cells["period_end"].max()])
    claims = rows["policies"] * recent["expected_claims"] / recent["reported_exposure"]
    severity = estimate(rows)["severity"]
    if severities is not None:
        severity = matched(severities.reset_index(name="severity"))["severity"].fillna(severity)
    profile = matched(profiles)["cost_profile" if "cost_profile" in profiles else "risk_profile"]
    return rows.assign(
        claims_cost=claims * profile * severity,
        market_position=np.log(latest["offered_premium"] / latest["market_premium"]),
    )


def value_in_force(
    policies: pd.DataFrame,
    models: pd.DataFrame,
    price_responses: pd.DataFrame,
    terms: Mapping[str, Terms],
    horizon: Horizon,
    findings: Findings,
) -> pd.DataFrame:
    """Add a `Portfolio`'s log_odds, slope, revenue and cost, where retention has a model."""
    responses = Response.from_table(price_responses, RETENTION)
    servicing, parts = regression.from_table(models, SERVICING), []
    for product, model in regression.from_table(models, RETENTION).items():
        held = policies[policies["product"] == product]
        rows = grown_older(held[(held["premium"] > 0) & np.isfinite(held["claims_cost"])])
        if unvalued := len(held) - len(rows):
            findings.add(
                "unvalued_policies",
                f"{unvalued:,} of {counted(len(held), 'holder')} have no premium or no estimate of "
                "their claims' cost, and are left out of renewal_prices.",
                product,
            )
        if rows.empty:
            continue
        response = responses[product]
        slope = np.nan_to_num(response.price_slope)
        life = Lifetime.of(rows, model, servicing.get(product), horizon)
        kept_share = 1 - terms.get(product, Terms()).expense_ratio
        figures = {
            "log_odds": usual_log_odds(model, response, rows)
            - slope * np.log1p(response.usual_change),
            "slope": slope,
            "revenue": life.lifetime_years * rows["premium"] * kept_share,
            "cost": life.lifetime_years * (rows["claims_cost"] + life.servicing_expense),
        }
        parts.append(rows.assign(**figures))
    return stack(parts)
