"""A regression of claim counts for each product, or the insurer's own tariff where it is supplied."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.arrays import Bools, Floats
from crosscred.factors import ZONE, Factors, Rating, factor_column
from crosscred.findings import Findings
from crosscred.regression import Regression
from crosscred.wording import counted, rounded

_NEEDED = ("customer_id", "reported_exposure", "claim_count", "tariff_claims")
_WORTH_A_WARNING = {
    "blank_factor",
    "dropped_factor",
    "eventless_level",
    "extreme_factor",
    "text_among_numbers",
}
"""The caveats of a regression that a user can mend in the data or the settings."""
_PRIOR_CLAIMS = 0.5
"""What a product without any claim is taken to have had: the mean under Jeffreys' prior."""


def fit(observations: pd.DataFrame, rating: Rating, findings: Findings) -> dict[str, Regression]:
    """Fit log λ = log(reported_exposure) + xβ for each product that lacks a complete tariff."""
    models = {}
    for product in sorted(observations["product"].unique()):
        factors = rating.get(product, Factors())
        columns = [*_NEEDED, *map(factor_column, (*factors.names, ZONE))]
        rows = observations.filter(columns)[observations["product"] == product]
        _check_tariff(product, rows, findings)
        if rows["tariff_claims"].isna().any():
            models[product] = _fit_product(product, rows, factors.with_zone(rows), findings)
    return models


def expected_claims(observations: pd.DataFrame, models: Mapping[str, Regression]) -> Floats:
    """Each row's λ: the tariff's where it has one, else the model's, for claims known by now."""
    expected = observations["tariff_claims"].to_numpy(float, copy=True)
    exposure = observations["reported_exposure"].to_numpy(float)
    for product, model in models.items():
        is_open = (observations["product"] == product).to_numpy() & np.isnan(expected)
        expected[is_open] = (
            model.predict(observations.loc[is_open, model.reads]) * exposure[is_open]
        )
    return expected


def refitter(rating: Rating) -> Callable[[pd.DataFrame, Bools], Floats]:
    """For backtests: a function that gives every row's λ from a fit on the training rows alone.

    Rows of a product that the training rows lack come back as NaN.
    """

    def refit(observations: pd.DataFrame, is_training: Bools) -> Floats:
        return expected_claims(observations, fit(observations[is_training], rating, Findings()))

    return refit


def _check_tariff(product: str, rows: pd.DataFrame, findings: Findings) -> None:
    unrated = int(rows["tariff_claims"].isna().sum())
    if 0 < unrated < len(rows):
        findings.warn(
            "partial_tariff",
            f"The insurer's own expected claims are blank in {unrated:,} of "
            f"{counted(len(rows), 'row')} of experience. A fit stands in for those.",
            product,
        )
    if impossible := rows.loc[rows["tariff_claims"] == 0, "claim_count"].sum():
        findings.warn(
            "claims_against_tariff",
            f"Cover for which the insurer's own tariff expects no claim at all has had "
            f"{counted(impossible, 'claim')}. If 0 stands for unknown, leave it blank.",
            product,
        )


def _fit_product(
    product: str, rows: pd.DataFrame, factors: Factors, findings: Findings
) -> Regression:
    claims, exposure = rows["claim_count"].to_numpy(float), rows["reported_exposure"].to_numpy()
    if not claims.any():
        findings.warn(
            "no_claims",
            f"There is no claim in {rounded(exposure.sum())} years of exposure, so the frequency "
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
    caveats = Findings()
    model = regression.fit(
        rows,
        claims,
        exposure,
        factors,
        family=factors.frequency_family,
        product=product,
        target="frequency",
        findings=caveats,
    )
    findings.extend(
        replace(caveat, level="warning") if caveat.check_name in _WORTH_A_WARNING else caveat
        for caveat in caveats
    )
    return model
