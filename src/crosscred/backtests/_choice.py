"""Choosing the model and the fit to publish from the backtests."""

from dataclasses import dataclass

import pandas as pd

from crosscred.backtests._results import (
    DEFAULT_MODEL,
    HIDDEN_PRODUCT,
    NEXT_PERIOD,
    REFINED_MODEL,
    joint_name,
)
from crosscred.backtests._verdicts import check_level, check_lift
from crosscred.core import Finding, Findings
from crosscred.credibility import MODELS, Model

_WIN_Z = 2.5
"""Standard errors by which a linear model must win. There are several, so two would be too few."""

_LOSS_Z = 1.645
"""Standard errors by which a loss in one test rules a refinement out."""

_MIN_GAIN = 0.001
"""The least gain in the deviance ratio for which the model, or the fit, is changed."""

_JOINT = {joint_name(model): model for model in MODELS}


@dataclass(frozen=True)
class Choice:
    """The model to publish, the best credibility model, the reason, any findings, and the fit."""

    model: str
    credibility_model: str
    reason: str
    findings: tuple[Finding, ...] = ()
    fit: str = "two_stage"

    @property
    def tested_as(self) -> str:
        """The credibility model's name in the backtests."""
        return joint_name(self.credibility_model) if self.fit == "joint" else self.credibility_model


def choose_model(
    figures: pd.DataFrame,
    wanted: str,
    supplied: Model | None,
    rival: str | None = None,
    fit: str = "auto",
) -> Choice:
    """Take the lognormal model in two stages, unless another does better over both tests.

    One model scores holders and prospects alike, so a gain in one test cannot buy a loss in the
    other. The evolutionary model and the joint fit refine the default, and need only gain. A linear
    model must win clearly.

    Args:
        figures: `Backtests.figures` of any of the tests.
        wanted: The configured model. Only "auto" leaves a choice.
        supplied: The model with supplied parameters, if there is one.
        rival: A model of another kind that is to be published, whatever the backtests say. Its
            scores rest on a plain GLM, so the fit is then in two stages.
        fit: The configured fit. Where the model is not "auto", "auto" means two stages.
    """
    fit = fit if rival is None else "two_stage"
    if supplied is not None:
        name, reason = supplied.name, f"The {supplied.name} model has the supplied parameters."
    elif wanted != "auto":
        name, reason = wanted, f"The {wanted} model was asked for."
    else:
        allowed = {"two_stage": [*MODELS], "joint": [*_JOINT], "auto": [*MODELS, *_JOINT]}[fit]
        is_allowed = figures["model"].isin(allowed)
        name, reason = _best(
            figures[is_allowed & figures["test"].isin([NEXT_PERIOD, HIDDEN_PRODUCT])]
        )
    model = credibility_model = _JOINT.get(name, name)
    fit = "joint" if fit == "joint" or name in _JOINT else "two_stage"
    if rival is not None:
        model, reason = rival, f"The {rival} model was asked for, by rank_offers."
    findings = Findings()
    check_lift(figures, model, findings, is_credibility=rival is None)
    reason = " ".join([reason, *(finding.message for finding in findings)])
    check_level(figures, joint_name(model) if fit == "joint" else model, findings)
    return Choice(model, credibility_model, reason, tuple(findings), fit)


def _best(figures: pd.DataFrame) -> tuple[str, str]:
    by_test = figures[figures["metric"] == "deviance_ratio"].groupby(["model", "test"])["value"]
    ratios = by_test.mean().groupby("model").mean()
    if ratios.empty:
        return DEFAULT_MODEL, (
            f"The {DEFAULT_MODEL} model is the default, and there is too little data to backtest "
            "it against the others."
        )
    if DEFAULT_MODEL not in ratios:
        best = str(ratios.idxmin())
        return best, f"{_in_words(best)} has the lowest deviance of those that were backtested."
    gains = figures[figures["metric"] == "deviance_gain"].set_index("model")
    net = {DEFAULT_MODEL: 0.0} | {
        str(name): tests["value"].mean() - _MIN_GAIN * _changes(str(name))
        for name, tests in gains.groupby("model")
        if _qualifies(str(name), tests["value"], tests["standard_error"])
    }
    best = max(net, key=net.__getitem__)
    if best == DEFAULT_MODEL:
        return best, (
            f"The {DEFAULT_MODEL} model is the default, and no other model was clearly better in "
            "the backtests."
        )
    results = [
        f"{value:.4f} in the {test.replace('_', '-')} backtest (standard error {error:.4f})"
        for test, value, error in gains.loc[[best], ["test", "value", "standard_error"]].to_numpy()
    ]
    return best, (
        f"{_in_words(best)} did better than the default {DEFAULT_MODEL} model. Its gain in the "
        f"deviance ratio is {' and '.join(results)}."
    )


def _qualifies(name: str, gain: pd.Series, error: pd.Series) -> bool:
    if _JOINT.get(name, name) in (DEFAULT_MODEL, REFINED_MODEL):
        return bool((gain >= -_LOSS_Z * error - _MIN_GAIN).all())
    return bool(((gain > _WIN_Z * error) & (gain > _MIN_GAIN)).any() and (gain >= 0).all())


def _changes(name: str) -> int:
    """In how many ways a contender differs from the default: in its model, and in its fit."""
    return (name in _JOINT) + (_JOINT.get(name, name) != DEFAULT_MODEL)


def _in_words(name: str) -> str:
    return f"The {_JOINT[name]} model with the joint fit" if name in _JOINT else f"The {name} model"
