"""A caller's rows for the year after a fit: their a priori claims, and their risk profiles."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from crosscred import frequency
from crosscred.api._book import require_models
from crosscred.api._experience import to_coming_year, with_factors
from crosscred.columnar import Floats, places
from crosscred.core import DataError, Findings, counted, listed
from crosscred.credibility import Model, RiskProfiles
from crosscred.regression import Regression


def a_priori_claims(
    rows: pd.DataFrame,
    year: int,
    regressions: Mapping[str, Regression],
    calendars: Mapping[str, Regression],
    findings: Findings,
) -> pd.DataFrame:
    """The rows' customer_id and product as the fit spells them, and their expected_claims."""
    typed = to_coming_year(rows, year)
    unrated = typed.loc[typed["expected_claims"].isna(), "product"]
    require_models(unrated, regressions)
    models = {product: regressions[product] for product in sorted(set(unrated))}
    names = sorted({name for model in models.values() for name in model.factors})
    if lacking := [name for name in names if name not in rows]:
        raise DataError(
            f"The rows have no column {listed(lacking)}. Give every rating factor, and leave "
            "blank the values that are not known."
        )
    cover = with_factors(typed, rows, names).assign(
        reported_exposure=typed["exposure"],
        tariff_claims=typed["expected_claims"],
        period_end=pd.Timestamp(year, 12, 31),
    )
    _report_unseen(cover, models.values(), findings)
    expected = frequency.expected_claims(cover, models) * frequency.period_effects(cover, calendars)
    return typed[["customer_id", "product"]].assign(expected_claims=expected)


def profiles_of(
    rows: pd.DataFrame, profiles: RiskProfiles, model: Model, findings: Findings
) -> Floats:
    """Each row's risk profile. A customer without a history has the product's mean."""
    customer = places(rows["customer_id"], profiles.customers)
    product = places(rows["product"], pd.Index(profiles.products))
    means = pd.Series(model.parameters.mean, model.products).reindex(rows["product"]).fillna(1)
    if new := rows.loc[customer < 0, "customer_id"].nunique():
        findings.add(
            "new_customers",
            f"The fit has no history of {counted(new, 'customer')}, who get the mean risk profile.",
        )
    is_known = (customer >= 0) & (product >= 0)
    return np.where(is_known, profiles.risk_profile[product, customer], means)


def _report_unseen(cover: pd.DataFrame, models: Iterable[Regression], findings: Findings) -> None:
    for model in models:
        rows = cover[(cover["product"] == model.product) & cover["tariff_claims"].isna()]
        if unseen := {name: x for name, x in model.unseen(rows).items() if x.any()}:
            findings.add(
                "unseen_value",
                f"In {counted(np.any([*unseen.values()], axis=0).sum(), 'row')}, the fit never saw "
                f"the value of {listed(unseen)}. Such a level or blank takes the average effect, "
                "and a number that of the nearer end of the fitted range.",
                model.product,
            )
