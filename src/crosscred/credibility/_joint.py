"""Fitting the rating factors and the hidden risk together.

A GLM that ignores hidden risk lets a few large customers set its slopes. The joint fit weighs each
customer by what their claims can tell of the factors, and so can afford bends and interactions.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from crosscred.columnar import rank
from crosscred.core import Findings, Rating, listed, sample
from crosscred.credibility._joint_problem import (
    LEAST_CLAIMS,
    MAX_EFFECTS,
    JointProblem,
    RatedProduct,
)
from crosscred.frequency import CALENDAR, at_book_level, expected_claims
from crosscred.regression import YEAR, Regression, Solved

_MAX_CUSTOMERS = 200_000
_NEEDS = f"{LEAST_CLAIMS} claims, the Poisson family and no tariff of your own"


def fit_jointly(
    observations: pd.DataFrame, rating: Rating, plain: Mapping[str, Regression], findings: Findings
) -> list[Regression]:
    """Refit the a priori models `plain` with the hidden risk. Returns them and their calendars.

    A large book is sampled, but every model's level is the whole book's. A fit that cannot be made
    leaves the plain models, with a finding.
    """
    if not plain:
        return []
    customer, customers = rank(observations["customer_id"])
    drawn = observations
    if len(customers) > _MAX_CUSTOMERS:
        drawn = observations[sample(customers, _MAX_CUSTOMERS)[customer]]
        findings.add(
            "joint_fit_sample",
            f"The joint fit takes its relativities from a random sample of {_MAX_CUSTOMERS:,} of "
            f"the {len(customers):,} customers, and its level from all.",
        )
    problem, solved = JointProblem.of(drawn, rating), None
    why = f"needs a product with {_NEEDS}, and at most {MAX_EFFECTS:,} effects"
    if problem is not None:
        solved = problem.solve(expected_claims(drawn, plain), np.ones(len(drawn), dtype=bool))
        why = "did not converge"
    if problem is None or solved is None:
        findings.add("joint_fit_unused", f"The joint fit {why}, so the fit is in two stages.")
        return list(plain.values())
    refitted = {product.name for product in problem.products}
    if kept := {name: model for name, model in plain.items() if name not in refitted}:
        findings.add(
            "joint_fit_partial",
            f"The joint fit leaves the plain fit of {listed(kept)}. A product needs {_NEEDS}.",
        )
    models = [model for product in problem.products for model in _regressions(product, solved)]
    return [*kept.values(), *at_book_level(observations, models)]


def _regressions(product: RatedProduct, solved: Solved) -> Iterator[Regression]:
    """The product's regression on its factors, and that on the year if it has several."""
    columns = product.design.columns
    error = np.sqrt(np.diag(solved.covariance)[product.columns].clip(0))
    kinds = [columns["is_base"], columns["kind"] == "intercept", error == 0]
    table = columns.assign(
        treatment=np.select(kinds, ["base", "estimated", "dropped"], "shrunk").astype(object),
        coefficient=solved.coefficients[product.columns],
        standard_error=np.where(error > 0, error, np.nan),
    )
    is_year = (table["factor"] == YEAR).to_numpy()
    yield Regression(product.name, "frequency", "poisson", table[~is_year].reset_index(drop=True))
    if is_year.any():
        level = table.head(1).assign(coefficient=0.0, standard_error=np.nan)
        calendar = pd.concat([level, table[is_year]], ignore_index=True)
        yield Regression(product.name, CALENDAR, "poisson", calendar)
