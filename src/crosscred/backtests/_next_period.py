"""Predict the last period from those before it (Thuring 2012, section 2.4)."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from crosscred.backtests._cost import Costs, next_costs
from crosscred.backtests._results import NEXT_PERIOD, Backtests, compare, joint_name, tabulated
from crosscred.backtests._study import Plan, Refit, Study
from crosscred.backtests._trial import A_PRIORI, FLAT_RATE, Contender, Trial
from crosscred.columnar import Floats
from crosscred.core import Findings, Rating
from crosscred.credibility import Experience, Model, ratio_or_zero

_MAX_PRODUCTS_FOR_ALL_SUBSETS = 6


def next_period(
    rows: pd.DataFrame, refit: Refit, plan: Plan, rating: Rating | None = None
) -> Backtests:
    """Refit everything without the last period, and compare predictions of its claims.

    The arguments are those of `hidden_product`.
    """
    findings = Findings()
    study = Study.of(rows, refit, plan, findings, rating)
    trials = next_period_trials(study, plan, findings)
    return tabulated(compare(NEXT_PERIOD, trials, study.names(plan)), [], findings)


def next_period_trials(study: Study, plan: Plan, findings: Findings) -> list[Trial]:
    """Each product's claims in the last period, beside the predictions of the plan's models."""
    period_end = study.cells["period_end"]
    if period_end.nunique() < 2:
        findings.add(
            "backtest_skipped",
            "The next-period backtest needs two periods of experience, so it was not run.",
        )
        return []
    is_past = (period_end < period_end.max()).to_numpy()
    experience, joint = study.priced_twice(is_past, findings)
    past, last = experience.of_periods(slice(-1)), experience.of_periods(slice(-1, None))
    models = plan.fitted(past)
    scores = {Contender(name): model.predict(past).risk_profile for name, model in models.items()}
    if joint is not None:
        history = joint.of_periods(slice(-1))
        tariff = ratio_or_zero(joint.expected[-1], experience.expected[-1])
        for name, model in plan.jointly.fitted(history).items():
            scores[Contender(joint_name(name))] = tariff * model.predict(history).risk_profile
    if plan.subsets:
        scores |= _subset_scores(models, past, findings)
    costs = None
    if study.rating is not None:
        costs = next_costs(study.rows, is_past, study.rating, models, past)
    return list(_trials(past, last, scores, costs, findings))


def _subset_scores(
    models: Mapping[str, Model], past: Experience, findings: Findings
) -> Iterator[tuple[Contender, Floats]]:
    """Scores from the history on each proper subset of the products, (K, I)."""
    count = len(past.products)
    largest = count - 1
    if count > _MAX_PRODUCTS_FOR_ALL_SUBSETS:
        largest = 2
        findings.add(
            "backtest_subsets",
            f"The {count} products have {2**count - 2:,} subsets, so only single products and "
            "pairs are compared.",
        )
    for size in range(1, largest + 1):
        for sources in combinations(past.products, size):
            seen = past.hiding(~np.isin(past.products, sources))
            for name, model in models.items():
                yield Contender(name, sources), model.predict(seen).risk_profile


def _trials(
    past: Experience,
    last: Experience,
    scores: Mapping[Contender, Floats],
    costs: Costs | None,
    findings: Findings,
) -> Iterator[Trial]:
    for k, product in enumerate(past.products):
        past_claims, past_exposure = past.total_claims[k].sum(), past.exposure[:, k].sum()
        if not (past_claims and last.total_claims[k].any()):
            findings.add(
                "backtest_skipped",
                f"The next-period backtest leaves out {product}, which needs claims both in the "
                "last period and before it.",
                product,
            )
            continue
        holders = np.flatnonzero(last.has_held[k])
        expected, exposure = last.total_expected[k, holders], last.exposure[0, k, holders]
        trial_scores = {Contender(A_PRIORI): np.ones(len(holders))}
        if past_exposure and exposure.all():
            trial_scores[Contender(FLAT_RATE)] = past_claims / past_exposure * exposure / expected
        for contender, score in scores.items():
            if not contender.sources or product in contender.sources:
                trial_scores[contender] = score[k, holders]
        claims, cost = last.total_claims[k, holders], costs and costs.of_product(k, holders)
        yield Trial(product, holders, claims, expected, trial_scores, costs=cost)
