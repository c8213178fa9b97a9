"""What the backtests say against the published model, and falling back where it loses."""

import pandas as pd

from crosscred.backtests._results import HIDDEN_PRODUCT, NEXT_PERIOD
from crosscred.core import Findings
from crosscred.credibility import Model

_LIFT_Z = 1.645
"""Standard errors by which a Gini index must exceed zero to count as lift."""
_LEVEL_TOLERANCE, _LEVEL_Z = 0.1, 2
_MIN_LOSS = 0.001

_UNRANKED = (
    "Prospects get different risk profiles only where the whole book shows a clear correlation."
)
_STILL_RANKED = "Claim scores rank them all the same; rank_offers = false would not rank on noise."


def check_lift(
    figures: pd.DataFrame, model: str, findings: Findings, *, is_credibility: bool
) -> None:
    """Warn if the model ranks hidden products' claims no better than chance."""
    lift = _figures_of(figures, HIDDEN_PRODUCT, model, "gini")
    if len(lift) and not (lift["value"] > _LIFT_Z * lift["standard_error"]).any():
        findings.add(
            "no_lift",
            "In the hidden-product backtest the other products carry no signal: on no product do "
            "the scores rank customers better than chance. "
            + (_UNRANKED if is_credibility else _STILL_RANKED),
        )


def check_level(figures: pd.DataFrame, model: str, findings: Findings) -> None:
    """Warn of each product whose hidden claims the model clearly misses in total."""
    levels = _figures_of(figures, HIDDEN_PRODUCT, model, "predicted_over_observed")
    allowed = (_LEVEL_Z * levels["standard_error"]).clip(lower=_LEVEL_TOLERANCE)
    for product, level in levels["value"][(levels["value"] - 1).abs() > allowed].items():
        findings.add(
            "scores_off_level",
            f"In the hidden-product backtest, the predictions add up to {level:.0%} of the claims.",
            str(product),
        )


def fall_back(model: Model, figures: pd.DataFrame, tested_as: str, findings: Findings) -> Model:
    """Give the mean to those whose scores lose to the a priori fit in their backtest.

    Prospects are acted on, so any loss counts. Holders are tested on one year alone, and so a loss
    must exceed two standard errors. Scores that are flat already are left as they are.
    """
    between, losers = pd.DataFrame(model.parameters.between, model.products), {}
    for who, test, links, errors in (
        ("prospects", HIDDEN_PRODUCT, 2, 0),
        ("holders", NEXT_PERIOD, 1, 2),
    ):
        ratios = _figures_of(figures, test, tested_as, "deviance_ratio")
        loses = ratios["value"] - 1 > (errors * ratios["standard_error"]).clip(lower=_MIN_LOSS)
        varies = ((between != 0).sum(axis=1) >= links).reindex(ratios.index, fill_value=False)
        losers[who] = list(ratios.index[loses & varies])
        for product in losers[who]:
            findings.add(
                "scores_fall_back",
                f"In the {test.replace('_', '-')} backtest the scores lose to the a priori fit, "
                f"with a deviance ratio of {ratios['value'][product]:.3f}. So all the product's "
                f"{who} get its mean risk profile.",
                product,
            )
    return model.flattened(**losers)


def _figures_of(figures: pd.DataFrame, test: str, model: str, metric: str) -> pd.DataFrame:
    is_wanted = (figures[["test", "model", "metric"]] == [test, model, metric]).all(axis=1)
    return (
        figures[is_wanted]
        .reindex(columns=["product", "value", "standard_error"])
        .set_index("product")
    )
