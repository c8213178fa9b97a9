"""A prospect's size: a multiplier of their claims and premium, from the products that they hold."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd

from crosscred import frequency, regression
from crosscred.columnar import places, rank, sum_by
from crosscred.core import Findings, Rating, factor_column, listed
from crosscred.economics._prospects import as_newcomers
from crosscred.economics._risk_models import FREQUENCY, known_factors, latest_holders
from crosscred.economics._settings import Terms
from crosscred.frequency import SIZED
from crosscred.regression import Regression

_SIZE = factor_column(frequency.SIZE)


def fit_sizes(
    cells: pd.DataFrame,
    customers: pd.DataFrame,
    risk_models: Iterable[Regression],
    rating: Rating,
    products: Collection[str],
    findings: Findings,
) -> list[Regression]:
    """For each of these products, a model of a holder's a priori claims over a prospect's.

    It is fitted on the latest holders who, like prospects, have another product. The first two
    arguments are those of `fit_risk_models`, and the third is its result.
    """
    unsized = [x for x in risk_models if x.target == FREQUENCY and x.product in products]
    if not unsized:
        return []
    holders, models = latest_holders(cells, customers, rating), []
    latest = _with_size(holders, cells).dropna(subset=_SIZE).query("expected_claims > 0")
    for plain in unsized:
        holders = latest[latest["product"] == plain.product]
        if len(holders):
            known = known_factors(holders, rating, plain.product)
            multiples = holders["expected_claims"].to_numpy() / plain.predict(holders)
            years = holders["reported_exposure"].to_numpy()
            factors = frequency.with_size(known)
            models.append(frequency.fit_rate(holders, multiples, years, factors, plain.product))
    if sized := [model.product for model in models]:
        findings.add(
            "sized_prospects",
            f"For {listed(sized, most=12)}: a prospect's claims and premium are scaled alike, by "
            "the size of the products that they hold.",
        )
    return models


def size_prospects(
    valued: pd.DataFrame, cells: pd.DataFrame, risk_models: pd.DataFrame, terms: Mapping[str, Terms]
) -> pd.DataFrame:
    """Scale the expected_claims and the premium that `value_prospects` gave.

    Both move alike, so that an error in the size invents no margin. Where either is configured,
    neither moves.
    """
    if not (models := regression.from_table(risk_models, SIZED)):
        return valued
    described, multiplier = _with_size(valued, cells), np.ones(len(valued))
    for product, model in models.items():
        configured, is_product = terms.get(product, Terms()), valued["product"] == product
        if configured.expected_claims is None and configured.premium is None:
            rows = as_newcomers(described[is_product], model.factors, Findings())
            multiplier[is_product] = frequency.predict_rate(
                model, rows.reindex(columns=model.reads)
            )
    scaled = {name: valued[name] * multiplier for name in ("expected_claims", "premium")}
    return valued.assign(**scaled)


def _with_size(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The rows with their customer's size, apart from their product."""
    (customer, customers), (product, products) = rank(cells["customer_id"]), rank(cells["product"])
    shape = (len(products) + 1, len(customers) + 1)  # those without cells get the spare last place
    expected, exposure = (
        sum_by(product * shape[1] + customer, cells[name].to_numpy(float), shape[0] * shape[1])
        for name in ("expected_claims", "reported_exposure")
    )
    sizes = frequency.sizes(expected.reshape(shape), exposure.reshape(shape))
    place = places(rows["product"], products), places(rows["customer_id"], customers)
    return rows.assign(**{_SIZE: sizes[place]})
