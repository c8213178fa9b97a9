"""Backtests of claim scores: the same tests as for credibility, on the same customers."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred import backtests, frequency
from crosscred.backtests import A_PRIORI, NEXT_PERIOD, Contender, HeldOut, Plan, Study
from crosscred.claim_scores._comparison import Comparison
from crosscred.claim_scores._fitting import fit_prospects
from crosscred.claim_scores._minimax import compare_premiums
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._profiles import Rule
from crosscred.claim_scores._search import scales_for, search
from crosscred.claim_scores._settings import PREFIX, Method
from crosscred.columnar import Bools, stack
from crosscred.core import Findings


class ScoreBacktests(NamedTuple):
    """The tables of the backtests."""

    claim_score_backtests: pd.DataFrame
    claim_score_lift: pd.DataFrame
    minimax: pd.DataFrame
    lorenz_curves: pd.DataFrame


def backtest(
    observations: pd.DataFrame,
    earlier: pd.DataFrame,
    method: Method,
    plan: Plan,
    findings: Findings,
) -> ScoreBacktests:
    """Run both tests. Every scale is chosen anew, from the rows that the test leaves to the fit."""
    refit = frequency.refitter(method.rating)
    study = Study.of(observations, refit, plan, Findings(), method.rating)
    panel = Panel.of(study.rows, earlier)
    last_period, minimax, lorenz_curves = _next_period(study, panel, method, plan, findings)
    hidden = _hidden_product(study, panel, method)
    figures = stack([last_period, hidden.figures[hidden.figures["model"] != A_PRIORI]])
    return ScoreBacktests(figures, hidden.lift, minimax, lorenz_curves)


def _next_period(
    study: Study, panel: Panel, method: Method, plan: Plan, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Rows for `backtests`, the mini-max table, and each model's ordered Lorenz curve.

    Scales are chosen on the last period but one, and fitted up to it.
    """
    # Credibility's own run of this test reports what is left out, so that is not said twice.
    trials = backtests.next_period_trials(study, replace(plan, subsets=False), Findings())
    if not trials:
        return stack([]), stack([]), stack([])
    past, last = panel.split(panel.period < panel.period.max(), method.rating)
    searches = {product: search(past, product, method) for product in panel.history.products}
    extended, tables, curves = [], [], []
    for trial in trials:
        product, held_out = trial.product, last.of_product(trial.product)
        factors = method.factors(product)
        comparison = Comparison.fit(past.of_product(product), product, searches, method, findings)
        counts, sizes = comparison.predict(held_out, trial.customers)
        scores = {
            Contender(model): count / trial.expected
            for (model, family), count in counts.items()
            if model != A_PRIORI and family == factors.frequency_family
        }
        extended.append(replace(trial, scores={**trial.scores, **scores}))
        amounts = held_out.by_customer(np.nan_to_num(held_out.column("claim_amount")))
        table, curve = compare_premiums(trial, amounts[trial.customers], counts, sizes, factors)
        tables.append(table)
        curves.append(curve)
    models = [{contender.model for contender in trial.scores} for trial in extended]
    rows = backtests.compare(NEXT_PERIOD, extended, sorted(set.intersection(*models)))
    figures = backtests.tabulated(rows, [], []).figures
    return figures[figures["model"].str.startswith(PREFIX)], stack(tables), stack(curves)


def _hidden_product(study: Study, panel: Panel, method: Method) -> backtests.Backtests:
    """Run the hidden-product backtest on claim scores.

    Scales and effects come from the other folds, and scores from a customer's whole history. To
    save time, each fold takes the screening's best scale without comparing joint fits.
    """
    score = partial(_score_fold, study.products, panel, replace(method, refits=1))
    # Credibility's own run of this test reports what is left out, so that is not said twice.
    return backtests.cross_validate(study, score, Findings())


def _score_fold(
    products: tuple[str, ...], panel: Panel, method: Method, is_training: Bools, is_held_out: Bools
) -> HeldOut:
    training, others = panel.split(is_training[panel.customer], method.rating)
    searches = {name: search(training, name, method) for name in panel.history.products}
    variants = [variant for variant in method.variants(len(searches)) if variant.multi_product]
    scales = {variant.name: scales_for(variant.effect, searches) for variant in variants}
    latest = {
        model: pd.DataFrame({name: panel.latest_scores(name, its[name]) for name in its})
        for model, its in scales.items()
    }
    expected, mean = np.zeros((len(products), is_held_out.sum())), np.ones((len(products), 1))
    scores = {Contender(variant.name): np.ones(expected.shape) for variant in variants}
    weights = {variant.name: np.ones(expected.shape) for variant in variants}
    for k, product in enumerate(products):
        seen, hidden = training.of_product(product), others.of_product(product)
        expected[k] = hidden.by_customer(hidden.column("expected_claims"))[is_held_out]
        if not (claims := seen.column("claim_count").sum()):
            continue
        mean[k] = claims / seen.column("expected_claims").sum()
        for variant in variants:
            rule = Rule.of(fit_prospects(seen, product, scales[variant.name], variant), seen)
            profile = rule.profile(latest[variant.name])
            # Scores drift upward, so the latest ones would understate the claims of all the years.
            balance = claims / (seen.column("expected_claims") @ profile[seen.customer])
            scores[Contender(variant.name)][k] = balance * profile[is_held_out]
            weights[variant.name][k] = 1 / (1 + expected[k] * rule.spread**2)
    return HeldOut(expected, scores, dict.fromkeys(weights, mean), weights)
