"""Hide a product that customers hold, and score it from their others (Thuring 2012, 3.4, 4.4)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crosscred.arrays import Bools, Floats
from crosscred.credibility import Experience, Model, lottery
from crosscred.findings import Findings
from crosscred.validation._lift import all_but_worst_fifth, lift_groups, ranking
from crosscred.validation._results import Backtests, Row, compare, figure
from crosscred.validation._study import Plan, Refit, Study
from crosscred.validation._trial import A_PRIORI, Contender, Trial

TEST = "hidden_product"

_FOLDS = 5
_MIN_CUSTOMERS = 30


@dataclass(frozen=True, eq=False)
class _OutOfFold:
    """What each customer gets from fits on the other folds. All arrays are (K, I).

    Attributes:
        expected: A priori expected claims over all periods.
        scores: By contender. Each row was scored without the history on that product.
        weights: 1/(σ² + λτ²), by model.
    """

    expected: Floats
    scores: Mapping[Contender, Floats]
    weights: Mapping[str, Floats]

    @classmethod
    def of(cls, study: Study, plan: Plan, customers: pd.Index, is_tested: Bools) -> Self:
        fold = (lottery(customers, "fold") * _FOLDS).astype(int)
        row_fold = fold[study.cells["customer_id"].cat.codes]
        expected = np.zeros(is_tested.shape)
        scores: dict[Contender, Floats] = defaultdict(lambda: np.ones(is_tested.shape))
        weights: dict[str, Floats] = defaultdict(lambda: np.ones(is_tested.shape))
        is_wanted = is_tested.any(axis=0)
        for number in np.unique(fold[is_wanted]):
            experience = study.priced(row_fold != number)
            models = plan.fitted(experience.of_customers(fold != number))
            is_held_out = (fold == number) & is_wanted
            held_out = experience.of_customers(is_held_out)
            expected[:, is_held_out] = held_out.total_expected
            for contender, score in _hidden_scores(models, held_out):
                scores[contender][:, is_held_out] = score
            for name, model in models.items():
                within, variance = model.parameters.within, np.diag(model.parameters.between)
                spread = within[:, None] + held_out.total_expected * variance[:, None]
                weights[name][:, is_held_out] = 1 / spread
        return cls(expected, dict(scores), dict(weights))


def hidden_product(rows: pd.DataFrame, refit: Refit, plan: Plan) -> Backtests:
    """Compare each product's claims with scores from other products and other customers.

    Only customers with a second product are tested: like prospects, they have a history to go by.
    """
    findings = Findings()
    study = Study.of(rows, refit, plan, findings)
    book = study.unpriced()
    is_tested = _testable(book, _MIN_CUSTOMERS, findings)
    if not is_tested.any():
        return Backtests.from_rows([], [], findings)
    out_of_fold = _OutOfFold.of(study, plan, book.customers, is_tested)
    trials = dict(_trials(book, out_of_fold, is_tested, 5))
    figures = list(compare(TEST, list(trials.values()), list(out_of_fold.weights)))
    lift: list[Row] = []
    tie_breaker = lottery(book.customers, "ties")
    for k, trial in trials.items():
        for contender, scores in trial.scores.items():
            if contender.model == A_PRIORI:
                continue
            order = ranking(scores, tie_breaker[trial.customers])
            kept = all_but_worst_fifth(trial, order)
            figures.append(figure(TEST, contender, trial.product, "all_but_worst_fifth", kept))
            if not contender.sources:
                weights = out_of_fold.weights[contender.model][k, trial.customers]
                lift += lift_groups(trial, contender.model, order, 5, weights)
    return Backtests.from_rows(figures, lift, findings)


def _testable(experience: Experience, least: int, findings: Findings) -> Bools:
    """Which customers' product can be hidden and scored from another, (K, I)."""
    is_tested = experience.has_held & (experience.has_held.sum(axis=0) > 1)
    if not is_tested.any():
        findings.warn(
            "backtest_skipped",
            "No customer has held two products, so the hidden-product backtest was not run.",
        )
        return is_tested
    for k, product in enumerate(experience.products):
        customers, claims = is_tested[k].sum(), experience.total_claims[k] @ is_tested[k]
        if customers < least or not claims:
            is_tested[k] = False
            findings.warn(
                "backtest_skipped",
                f"The hidden-product backtest leaves out {product}. It needs {least} customers "
                f"who also have another product, and a claim among them (customers: {customers:,}, "
                f"claims: {claims:,.0f}).",
                product,
            )
    return is_tested


def _hidden_scores(
    models: Mapping[str, Model], held_out: Experience
) -> Iterator[tuple[Contender, Floats]]:
    """Scores from all other products, and for one model from each product alone, (K, I)."""
    each_product = np.eye(len(held_out.products), dtype=bool)
    scores = {name: np.ones(held_out.has_held.shape) for name in models}
    for k, has_held in enumerate(held_out.has_held):
        seen = held_out.of_customers(has_held).hiding(each_product[k])
        for name, model in models.items():
            scores[name][k, has_held] = model.predict(seen).risk_profile[k]
    yield from ((Contender(name), score) for name, score in scores.items())
    name = "static" if "static" in models else next(iter(models))
    for source, is_source in zip(held_out.products, each_product, strict=True):
        profiles = models[name].predict(held_out.hiding(~is_source))
        yield Contender(name, (source,)), profiles.risk_profile


def _trials(
    experience: Experience, out_of_fold: _OutOfFold, is_tested: Bools, groups: int
) -> Iterator[tuple[int, Trial]]:
    for k, product in enumerate(experience.products):
        customers = np.flatnonzero(is_tested[k] & (out_of_fold.expected[k] > 0))
        claims, expected = experience.total_claims[k, customers], out_of_fold.expected[k, customers]
        scores = {Contender(A_PRIORI): np.ones(len(customers))} | {
            contender: score[k, customers]
            for contender, score in out_of_fold.scores.items()
            if product not in contender.sources
        }
        if len(customers) >= groups and claims.any():
            yield k, Trial(product, customers, claims, expected, scores)
