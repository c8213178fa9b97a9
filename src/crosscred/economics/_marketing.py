"""Factors that may choose whom to approach, but may not set a price (Anderson's bank case)."""

from collections.abc import Collection

import pandas as pd

from crosscred import regression
from crosscred.arrays import Floats
from crosscred.credibility import Experience, Model
from crosscred.experience import attributes_in_period
from crosscred.factors import POSTCODE, Factors, factor_column
from crosscred.findings import Findings
from crosscred.regression import Regression
from crosscred.wording import listed

MARKETING = "marketing_score"


def fit_marketing_score(
    cells: pd.DataFrame,
    customers: pd.DataFrame,
    model: Model,
    *,
    product: str,
    factors: Factors,
    marketing_only: Collection[str],
    findings: Findings,
) -> list[Regression]:
    """A Poisson regression for a multiplier of the a priori claims, whose mean over holders is 1.

    Its offset is λ times the risk profile from the customer's other products, as a prospect has
    it, so that what those already show is not counted twice. The tariff's own factors enter too,
    and give back what they had carried for the marketing factors.

    Returns:
        The model, or none if the product has no claims or no such factor is known of prospects.
    """
    known = factors.among(customers.columns).without({POSTCODE}.difference(marketing_only))
    if unknown := [name for name in marketing_only if name not in known.names]:
        findings.warn(
            "marketing_factor_unused",
            f"{listed(unknown)} is for marketing only, but is not known of a prospect, so it has "
            "no effect. It must be a column of customers, or be joined to them.",
            product,
        )
    holders = cells[(cells["product"] == product) & (cells["expected_claims"] > 0)]
    if len(unknown) == len(marketing_only) or not holders["claim_count"].any():
        return []
    claims = holders["claim_count"].to_numpy(float)
    expected = holders["expected_claims"].to_numpy() * _from_others(cells, holders, product, model)
    columns = ["customer_id", "valid_from", *map(factor_column, known.names)]
    rows = attributes_in_period(customers[columns], holders)
    score = regression.fit(
        rows.assign(customer_id=holders["customer_id"]),
        claims,
        expected * claims.sum() / expected.sum(),
        known,
        family="poisson",
        product=product,
        target=MARKETING,
        findings=findings,
    )
    return [score]


def _from_others(cells: pd.DataFrame, holders: pd.DataFrame, product: str, model: Model) -> Floats:
    """Each holder's risk profile on the product, from their history on the other products."""
    book = Experience.from_table(cells, model.products)
    scores = model.predict(book.hiding(pd.Index(book.products) == product))
    customer = book.customers.get_indexer(pd.Index(holders["customer_id"]))
    return scores.risk_profile[scores.products.index(product)][customer]
