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
from crosscred.validation._lift import all_but_worst_fifth, lift_groups
from crosscred.validation._results import HIDDEN_PRODUCT, Backtests, Row, compare, figure, tabulated
from crosscred.validation._study import Plan, Refit, Study
from crosscred.validation._trial import A_PRIORI, Contender, Trial
from crosscred.wording import counted

_FOLDS = 5
_MIN_CUSTOMERS = 30


def hidden_product(rows: pd.DataFrame, refit: Refit, plan: Plan) -> Backtests:
    """Compare each product's claims with scores from other products and other customers' fits.

    Only customers with a second product are tested: like prospects, they have a history to go by.

    Args:
        rows: customer_id, product, period_end, reported_exposure and claim_count, and whatever
            `refit` needs.
        refit: The a priori model, which is fitted anew without each fold.
        plan: What to test.
    """
    findings = Findings()
    study = Study.of(rows, refit, plan, findings)
    book = study.unpriced()
    is_tested = _testable(book, findings)
    if not is_tested.any():
        return tabulated([], [], findings)
    out_of_fold = _OutOfFold.of(study, plan, book.customers, is_tested)
    trials = dict(out_of_fold.trials(book, is_tested))
    figures = list(compare(HIDDEN_PRODUCT, list(trials.values()), plan.names))
    lift: list[Row] = []
    tickets = lottery(book.customers, "ties")
    for k, trial in trials.items():
        at_random = np.argsort(tickets[trial.customers])
        for contender, relativity in trial.relativities.items():
            order = at_random[np.argsort(relativity[at_random], kind="stable")]
            kept = all_but_worst_fifth(trial, order)
            figures.append(
                figure(HIDDEN_PRODUCT, contender, trial.product, "all_but_worst_fifth", kept)
            )
            if not contender.sources:
                weights = out_of_fold.weights[contender.model][k, trial.customers]
                lift += lift_groups(trial, contender.model, order, weights)
    return tabulated(figures, lift, findings)


@dataclass(frozen=True, eq=False)
class _OutOfFold:
    """What each customer gets from fits on the other folds. All arrays are (K, I).

    Attributes:
        expected: A priori expected claims over all periods.
        scores: By contender. Each row was scored without the history on that product.
        means: θ₀, by model.
        weights: 1/(σ² + λτ²), by model.
    """

    expected: Floats
    scores: Mapping[Contender, Floats]
    means: Mapping[str, Floats]
    weights: Mapping[str, Floats]

    @classmethod
    def of(cls, study: Study, plan: Plan, customers: pd.Index, is_tested: Bools) -> Self:
        fold = (lottery(customers, "fold") * _FOLDS).astype(int)
        row_fold = fold[study.cells["customer_id"].cat.codes]
        expected = np.zeros(is_tested.shape)
        scores: dict[Contender, Floats] = defaultdict(lambda: np.ones(is_tested.shape))
        means = {name: np.ones(is_tested.shape) for name in plan.names}
        weights = {name: np.ones(is_tested.shape) for name in plan.names}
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
                means[name][:, is_held_out] = model.parameters.mean[:, None]
        return cls(expected, dict(scores), means, weights)

    def trials(self, book: Experience, is_tested: Bools) -> Iterator[tuple[int, Trial]]:
        """Each tested product's position and trial.

        Customers rank by their score over their own fold's mean. The means differ by chance, and
        against the fold that they leave out, so ranking on them would count noise as failure.
        """
        for k, product in enumerate(book.products):
            customers = np.flatnonzero(is_tested[k] & (self.expected[k] > 0))
            claims, expected = book.total_claims[k, customers], self.expected[k, customers]
            scores = {
                contender: score[k, customers]
                for contender, score in self.scores.items()
                if product not in contender.sources
            }
            relativities = {
                contender: np.round(score / self.means[contender.model][k, customers], 12)
                for contender, score in scores.items()
            }
            scores[Contender(A_PRIORI)] = np.ones(len(customers))
            if len(customers) >= _MIN_CUSTOMERS and claims.any():
                yield k, Trial(product, customers, claims, expected, scores, relativities)


def _testable(experience: Experience, findings: Findings) -> Bools:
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
        if customers < _MIN_CUSTOMERS or not claims:
            is_tested[k] = False
            findings.warn(
                "backtest_skipped",
                f"The hidden-product backtest leaves out {product}. It needs {_MIN_CUSTOMERS} "
                "customers who also have another product, and a claim among them, but has "
                f"{counted(customers, 'customer')} and {counted(claims, 'claim')}.",
                product,
            )
    return is_tested


def _hidden_scores(
    models: Mapping[str, Model], held_out: Experience
) -> Iterator[tuple[Contender, Floats]]:
    """Scores from all other products, and for the first model from each product alone, (K, I)."""
    each_product = np.eye(len(held_out.products), dtype=bool)
    scores = {name: np.ones(held_out.has_held.shape) for name in models}
    for k, has_held in enumerate(held_out.has_held):
        seen = held_out.of_customers(has_held).hiding(each_product[k])
        for name, model in models.items():
            scores[name][k, has_held] = model.predict(seen).risk_profile[k]
    yield from ((Contender(name), score) for name, score in scores.items())
    name = next(iter(models))
    for source, is_source in zip(held_out.products, each_product, strict=True):
        profiles = models[name].predict(held_out.hiding(~is_source))
        yield Contender(name, (source,)), profiles.risk_profile
