"""A Poisson regression for each product, or the insurer's own tariff where it is supplied."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.arrays import Bools, Floats
from crosscred.factors import Factors
from crosscred.findings import Findings
from crosscred.regression import Regression
from crosscred.wording import counted

_WORTH_A_WARNING = {"blank_factor", "dropped_factor", "eventless_level"}
_PRIOR_CLAIMS = 0.5
"""What a product without any claim is taken to have had: the mean under Jeffreys' prior."""


def fit(
    observations: pd.DataFrame, rating: Mapping[str, Factors], findings: Findings
) -> dict[str, Regression]:
    """Fit log λ = log(reported_exposure) + xβ for each product that lacks a complete tariff."""
    models = {}
    for product, rows in observations.groupby("product"):
        unrated = int(rows["tariff_claims"].isna().sum())
        if 0 < unrated < len(rows):
            findings.warn(
                "partial_tariff",
                f"The insurer's own expected claims are blank in {unrated:,} of "
                f"{counted(len(rows), 'row')} of experience. A fit stands in for those.",
                str(product),
            )
        if unrated:
            models[str(product)] = _fit_product(str(product), rows, rating, findings)
    return models


def _fit_product(
    product: str, rows: pd.DataFrame, rating: Mapping[str, Factors], findings: Findings
) -> Regression:
    factors = rating.get(product, Factors())
    claims, exposure = rows["claim_count"].to_numpy(float), rows["reported_exposure"].to_numpy()
    if not claims.any():
        findings.warn(
            "no_claims",
            f"There is no claim in {counted(exposure.sum(), 'year')} of exposure, so the frequency "
            "is taken as half a claim over that time. Check that the claims were delivered.",
            product,
        )
        claims, factors = _PRIOR_CLAIMS * exposure / exposure.sum(), Factors()
    elif not factors.names:
        findings.assume(
            "flat_rate",
            "No rating factors are configured, so every customer has the same a priori frequency.",
            product,
        )
    notes = Findings()
    model = regression.fit(
        rows,
        claims,
        exposure,
        factors,
        family="poisson",
        product=product,
        target="frequency",
        findings=notes,
    )
    findings.extend(
        replace(note, level="warning") if note.check_name in _WORTH_A_WARNING else note
        for note in notes
    )
    return model


def expected_claims(observations: pd.DataFrame, models: Mapping[str, Regression]) -> Floats:
    """Each row's λ: the tariff's where it has one, else the model's, for claims known by now."""
    expected = observations["tariff_claims"].to_numpy(float, copy=True)
    for product, model in models.items():
        is_open = (observations["product"] == product).to_numpy() & np.isnan(expected)
        rows = observations[is_open]
        expected[is_open] = model.predict(rows) * rows["reported_exposure"].to_numpy()
    return expected


def refitter(rating: Mapping[str, Factors]) -> Callable[[pd.DataFrame, Bools], Floats]:
    """For backtests: a function that gives every row's λ from a fit on the training rows alone.

    Rows of a product that the training rows lack come back as NaN.
    """

    def refit(observations: pd.DataFrame, is_training: Bools) -> Floats:
        return expected_claims(observations, fit(observations[is_training], rating, Findings()))

    return refit


def to_cells(observations: pd.DataFrame, expected: Floats) -> pd.DataFrame:
    """Add observations up to one row for each customer, product and period."""
    rows = observations.assign(
        expected_claims=expected,
        premium=observations["premium"] * observations["exposure"],
        priced=observations["exposure"].where(observations["premium"].notna()),
    )
    sums = ["exposure", "reported_exposure", "claim_count", "claim_amount", "expected_claims"]
    groups = rows.groupby(["customer_id", "product", "period_end"], as_index=False)
    cells = groups[[*sums, "premium", "priced"]].sum(min_count=1)
    return cells.assign(premium=cells["premium"] / cells["priced"]).drop(columns="priced")
