"""Claims, severity and premium for someone who does not hold the product.

The car of a customer without a motor policy is unknown, so these models use only those of a
product's rating factors that the customers table has, and the years of cover that a buyer lacks.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import CELL, PAIR, Floats
from crosscred.core import (
    DERIVED_FACTORS,
    ZONE,
    Factors,
    Findings,
    Rating,
    counted,
    factor_column,
    rounded,
)
from crosscred.economics._settings import Terms
from crosscred.experience import attributes_in_period
from crosscred.regression import Regression

FREQUENCY, SEVERITY, PREMIUM = "prospect_frequency", "severity", "prospect_premium"

CAP_QUANTILE = 0.99
_NOTABLE_EXCESS = 0.1
_CLAIMS_FOR_FACTORS = 100
"""With fewer claims, rating factors would add more noise to the severity than they explain."""
_LEAST_PERIODS = 3
_ENOUGH_CLAIMS = 1000
_OF_HOLDERS = ["exposure", "reported_exposure", "expected_claims", "premium", factor_column(ZONE)]


def fit_risk_models(
    cells: pd.DataFrame,
    losses: pd.DataFrame,
    customers: pd.DataFrame,
    rating: Rating,
    terms: Mapping[str, Terms],
    findings: Findings,
) -> list[Regression]:
    """For each product, the models that its data allows.

    Frequency and premium are fitted on the same holders, those of the latest period, so that the
    margin between them is at today's prices. The frequency's response is the a priori number of
    claims, because that is what a risk profile multiplies.

    Args:
        cells: A row for each customer, product and period, with expected_claims and premium,
            and perhaps the zone of the customer's home, tenure and claim-free years.
        losses: Claim counts and amounts, by claim or by year.
        customers: The customers table.
        rating: Each product's rating factors.
        terms: Each product's cap on large losses, if it has one.
        findings: Receives what was capped, left out or shrunk.
    """
    known = {product: factors.among(customers.columns) for product, factors in rating.items()}
    losses, models = with_customer_factors(losses, customers, rating), []
    for name, holders in latest_holders(cells, customers, rating).groupby("product"):
        product = str(name)
        factors, cap = known.get(product, Factors()), terms.get(product, Terms()).large_loss_cap
        amounts = recent_losses(
            _with_amounts(losses[losses["product"] == product], product, findings)
        )
        premiums = _with_premiums(holders, product, findings)
        zoned = known_factors(holders, rating, product)
        models += [
            _fit_rate(holders, "expected_claims", "reported_exposure", zoned, FREQUENCY, findings),
            _fit_rate(premiums, "earned_premium", "exposure", zoned, PREMIUM, findings),
            _fit_severity(amounts, factors, cap, product, findings),
        ]
    return [model for model in models if model is not None]


def policy_severities(
    observations: pd.DataFrame,
    rating: Rating,
    terms: Mapping[str, Terms],
    cost_levels: pd.DataFrame,
) -> pd.Series:
    """The mean cost of a claim on each holder's own policies next year, by customer and product.

    Unlike a prospect's, it uses all the product's factors, such as the car.
    """
    factors_of = cost_levels.set_index("product")["severity_factor"]
    parts = [pd.Series([], pd.MultiIndex.from_tuples([], names=PAIR), float)]
    for key, rows in observations.groupby("product"):
        product, configured = str(key), terms.get(str(key), Terms())
        factors = rating.get(product, Factors()).among(rows.columns).with_zone(rows)
        losses = recent_losses(rows[(rows["claim_count"] > 0) & rows["claim_amount"].notna()])
        model = _fit_severity(losses, factors, configured.large_loss_cap, product, Findings())
        if model and configured.severity is None:
            latest = rows[rows["period_end"] == rows["period_end"].max()]
            cost = latest.assign(cost=latest["exposure"] * model.predict(latest))
            totals = cost.groupby(PAIR)[["cost", "exposure"]].sum()
            parts.append(totals["cost"] / totals["exposure"] * factors_of.get(product, 1.0))
    return pd.concat(parts)


def latest_holders(cells: pd.DataFrame, customers: pd.DataFrame, rating: Rating) -> pd.DataFrame:
    """The cover of each product's latest period that has any, with what is known of a prospect."""
    seniority = [name for name in map(factor_column, DERIVED_FACTORS) if name not in customers]
    end = cells["period_end"].where(cells["reported_exposure"] > 0)
    is_latest = end == end.groupby(cells["product"]).transform("max")
    latest = cells.filter([*CELL, *_OF_HOLDERS, *seniority])[is_latest]
    return with_customer_factors(latest, customers, rating)


def known_factors(holders: pd.DataFrame, rating: Rating, product: str) -> Factors:
    """Those of a product's factors that the rows of `latest_holders` have, and their zone."""
    return rating.get(product, Factors()).among(holders.columns).with_zone(holders)


def with_customer_factors(
    rows: pd.DataFrame, customers: pd.DataFrame, rating: Rating
) -> pd.DataFrame:
    """Return the rows with every rating factor that the customers table has, as of their period."""
    names = sorted({name for factors in rating.values() for name in factors.among(customers).names})
    if not names:
        return rows
    columns = ["customer_id", "valid_from", *map(factor_column, names)]
    return rows.assign(**attributes_in_period(customers[columns], rows))


def _with_premiums(holders: pd.DataFrame, product: str, findings: Findings) -> pd.DataFrame:
    priced = int((holders["premium"] > 0).sum())
    if 0 < priced < len(holders):
        findings.add(
            "unpriced_holders",
            f"The premium is blank or zero for {len(holders) - priced:,} of "
            f"{counted(len(holders), 'holder')}. Prospects' premiums are estimated from the rest.",
            product,
        )
    return holders.assign(earned_premium=holders["premium"] * holders["exposure"])


def _fit_rate(
    holders: pd.DataFrame, total: str, years: str, factors: Factors, target: str, findings: Findings
) -> Regression | None:
    """Claims and premium share one estimator, so that what it gets wrong cancels in the margin."""
    rows = holders[holders[total] > 0]
    if rows.empty:
        return None
    return regression.fit(
        rows,
        rows[total].to_numpy(float),
        rows[years].to_numpy(float),
        factors,
        family="gamma",
        product=rows["product"].iloc[0],
        target=target,
        findings=findings,
    )


def _with_amounts(losses: pd.DataFrame, product: str, findings: Findings) -> pd.DataFrame:
    is_known = losses["claim_amount"].notna()
    if is_known.any() and not is_known.all():
        findings.add(
            "claims_without_amount",
            f"{losses.loc[~is_known, 'claim_count'].sum():,} of "
            f"{counted(losses['claim_count'].sum(), 'claim')} have no amount. "
            "The severity is estimated from the others.",
            product,
        )
    return losses[is_known]


def recent_losses(losses: pd.DataFrame) -> pd.DataFrame:
    """Old amounts are at old prices: go back only as far as a steady mean requires."""
    claims = losses.groupby("period_end")["claim_count"].sum().sort_index(ascending=False)
    needed = max(_LEAST_PERIODS, int((claims.cumsum() < _ENOUGH_CLAIMS).sum()) + 1)
    return losses[losses["period_end"].isin(claims.index[:needed])]


def _fit_severity(
    losses: pd.DataFrame, factors: Factors, cap: float | None, product: str, findings: Findings
) -> Regression | None:
    """A regression on capped amounts, scaled so that it adds up to the uncapped total.

    One large loss then raises every prospect's severity a little, rather than one level's a lot.
    Recoveries, and nil claims if they are few, lower it in the same way. The dispersion is that of
    the uncapped amounts, so that the variance of a claim, dispersion × mean², keeps large losses.
    """
    amounts, counts = losses["claim_amount"].to_numpy(float), losses["claim_count"].to_numpy(float)
    if amounts.sum() <= 0:
        if amounts.any():
            findings.add(
                "negative_amounts",
                "The claim amounts add up to nothing or less, so they are not used. Check their "
                "sign, or set severity for the product.",
                product,
            )
        return None
    average, is_paid = amounts / counts, amounts > 0
    if cap is None:
        cap = float(np.quantile(average[is_paid], CAP_QUANTILE, method="higher"))
    model = regression.fit(
        losses[is_paid],
        (np.minimum(average, cap) * counts)[is_paid],
        counts[is_paid],
        factors if is_paid.sum() >= _CLAIMS_FOR_FACTORS else Factors(),
        family=factors.severity_family,
        product=product,
        target=SEVERITY,
        findings=findings,
    )
    if min(is_paid.sum(), (~is_paid).sum()) >= _CLAIMS_FOR_FACTORS:
        nil = regression.fit(
            losses,
            counts * ~is_paid,
            counts,
            factors,
            family="binomial",
            product=product,
            target=SEVERITY + regression.ZEROS,
        )
        model = replace(model, zeros=nil)
    _report_severity(average, counts, cap, product, findings)
    fitted = model.predict(losses)
    loading = amounts.sum() / (fitted @ counts)
    freedom = len(losses) - model.coefficients["standard_error"].count()
    squares = counts @ (average / (loading * fitted) - 1) ** 2
    dispersion = float(squares / freedom) if freedom > 0 else 1.0
    return replace(model.scaled(loading), dispersion=dispersion)


def _report_severity(
    average: Floats, counts: Floats, cap: float, product: str, findings: Findings
) -> None:
    if (paid := int((average > 0).sum())) < _CLAIMS_FOR_FACTORS:
        findings.add(
            "thin_severity",
            f"The severity is the plain mean of only {counted(paid, 'paid amount')}. "
            "Set severity for the product if you have a better figure.",
            product,
        )
    elif (share := counts @ (average - cap).clip(0) / (counts @ average)) > _NOTABLE_EXCESS:
        findings.add(
            "large_losses",
            f"Claim costs above {rounded(cap)} are {share:.0%} of the total. "
            "They are spread over all prospects, in proportion to their severity.",
            product,
        )
