"""How far the forecast may be off because its figures are estimates, and because of events.

The list is held fixed. Its profit is nearly linear in each model's coefficients, so their
covariance gives its variance (the delta method).
"""

import numpy as np
import pandas as pd

from crosscred.campaign._profit import cost_profile
from crosscred.columnar import ALL_PRODUCTS, Floats
from crosscred.economics import Corrections


def estimate_errors(
    stakes: pd.DataFrame,
    corrections: Corrections,
    offer_terms: pd.DataFrame,
    buyers: pd.DataFrame,
    correlations: pd.DataFrame,
    severity_parameters: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return the table `forecast_errors`.

    The errors of the products' own fits are independent. Those of the trend, of the buyers' ratio,
    of the correlations and of γ are largely shared, and so are events, so they add up in full.

    Args:
        stakes: From `find_stakes`, with the prospects' features and `mean_profile`.
        corrections: With the models' covariances.
        offer_terms: That table.
        buyers: That table.
        correlations: That table.
        severity_parameters: That table.
    """
    if stakes.empty:
        return pd.DataFrame()
    configured = ["configured_take_up", "configured_without_contact"]
    stakes = stakes.merge(offer_terms[["product", "channel", *configured]], how="left")
    buyer_sd = buyers.set_index("product")["buyer_ratio_sd"]
    elasticity_sd = pd.Series()
    if severity_parameters is not None:
        elasticity_sd = severity_parameters.set_index("product")["elasticity_sd"]
    parts = {}
    for key, offers in stakes.groupby("product"):
        product = str(key)
        cost, events = offers["cost"].sum(), offers["event_cost"].sum()
        from_scores = offers["cost"] @ (1 - offers["mean_profile"] / cost_profile(offers))
        counted = 1 - corrections.factor(product, "cost_only_cost_share", 0)
        log_risk = np.log(offers["risk_profile"] / offers["mean_profile"])
        level, trend, load, load_sd = (
            corrections.levels[name].get(product, 0.0)
            for name in ("level_sd", "trend_sd", "event_load", "event_load_sd")
        )
        parts[product] = {
            "expected_sales": offers["take_up"].sum(),
            "of_fits": _variance_of_fits(offers, corrections, product) + (level * cost) ** 2,
            "trend": trend * cost,
            "buyers": buyer_sd.get(product, 0.0) * offers["buyers_cost"].sum(),
            "scores": _relative_error(correlations, product) * from_scores,
            "amounts": elasticity_sd.get(product, 0.0) * counted * (offers["cost"] @ log_risk),
            "event_cost": max(events, 0),
            "event_sd": max(events, 0) * load_sd / load if load else 0.0,
        }
    table = pd.DataFrame(parts).T
    table.loc[ALL_PRODUCTS] = table.sum()
    shared = (table[["trend", "buyers", "scores", "amounts"]] ** 2).sum(axis=1)
    return table.assign(estimate_sd=np.sqrt(table["of_fits"] + shared)).reset_index(names="product")


def _variance_of_fits(offers: pd.DataFrame, corrections: Corrections, product: str) -> float:
    def slope(take_up: str, margin: str, is_learned: pd.Series) -> Floats:
        """Of the profit, in the log-odds of a sale."""
        return (offers[take_up] * (1 - offers[take_up]) * offers[margin] * is_learned).to_numpy()

    is_learned = offers["configured_take_up"].isna()
    has_both = is_learned & offers["configured_without_contact"].isna()
    return corrections.variance(
        product,
        offers,
        cost=offers["cost"].to_numpy(),
        premium=(offers["revenue"] * (1 - offers["expense_ratio"])).to_numpy(),
        with_contact=slope("take_up", "margin", is_learned),
        without_contact=-slope("take_up_without_contact", "unasked_margin", has_both),
    )


def _relative_error(correlations: pd.DataFrame, product: str) -> float:
    """Of the product's links to the others, and so of how far its scores lie from the mean."""
    links = correlations[correlations["product"] == product].fillna({"standard_error": 0})
    size = (links["correlation"] ** 2).sum()
    error = np.linalg.norm(links["correlation"] * links["standard_error"])
    return float(min(error / size, 1)) if size else 0.0
