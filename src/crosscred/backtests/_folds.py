"""Cross-validation over folds of customers, and its lift, for the hidden-product backtest."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from crosscred.backtests._cost import Costs
from crosscred.backtests._lorenz import Estimate
from crosscred.backtests._results import HIDDEN_PRODUCT, Backtests, Row, compare, figure, tabulated
from crosscred.backtests._study import Study
from crosscred.backtests._trial import A_PRIORI, Contender, Trial, ratio
from crosscred.columnar import Bools, Floats, Ints
from crosscred.core import Findings, count_interval, counted, lottery
from crosscred.credibility import Experience

_FOLDS = 5
_MIN_CUSTOMERS = 30
_GROUPS = 5


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Predictions for n customers from fits that have not seen them. Arrays broadcast to (K, n).

    Attributes:
        expected: A priori expected claims over all periods.
        scores: By contender. Each row was scored without the history on that product.
        means: θ₀, by model.
        weights: 1/(σ² + λτ²), by model.
        tariffs: For models with a priori claims of their own, those as a multiple of `expected`.
        costs: The fields of `Costs` by name, if the claims have amounts.
    """

    expected: Floats
    scores: Mapping[Contender, Floats]
    means: Mapping[str, Floats]
    weights: Mapping[str, Floats]
    tariffs: Mapping[str, Floats] = field(default_factory=dict)
    costs: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def gather(cls, folds: Sequence[tuple[Bools, Self]], shape: tuple[int, ...]) -> Self:
        """Put each fold at the places of its customers in the book."""
        expected = np.zeros(shape)
        for is_held_out, fold in folds:
            expected[:, is_held_out] = fold.expected

        def placed(attribute: str) -> dict[Any, Floats]:
            arrays: dict[Any, Floats] = defaultdict(lambda: np.ones(shape))
            for is_held_out, fold in folds:
                for key, values in getattr(fold, attribute).items():
                    arrays[key][:, is_held_out] = values
            return dict(arrays)

        return cls(expected, *map(placed, ("scores", "means", "weights", "tariffs", "costs")))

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
            tariffs = {Contender(name): x[k, customers] for name, x in self.tariffs.items()}
            for contender, tariff in tariffs.items():
                scores[contender] = scores[contender] * tariff
                relativities[contender] = relativities[contender] * tariff
            scores[Contender(A_PRIORI)] = np.ones(len(customers))
            if len(customers) >= _MIN_CUSTOMERS and claims.any():
                costs = Costs(**self.costs).of_product(k, customers) if self.costs else None
                trial = Trial(product, customers, claims, expected, scores, relativities, tariffs)
                yield k, replace(trial, costs=costs)


def cross_validate(
    study: Study,
    score: Callable[[Bools, Bools], HeldOut],
    findings: Findings,
    further: Callable[[HeldOut, Mapping[int, Trial]], Iterable[Row]] | None = None,
) -> Backtests:
    """Run the hidden-product backtest with a scoring function. Folds depend on ids alone.

    `score` takes the customers to fit on and those to score, each (I,). The result's findings begin
    with `findings`. `further` gives more figures, from the predictions and each product's trial.
    """
    book = study.unpriced()
    is_tested = _testable(book, findings)
    if not is_tested.any():
        return tabulated([], [], findings)
    fold, is_wanted = (lottery(book.customers, "fold") * _FOLDS).astype(int), is_tested.any(axis=0)
    folds = []
    for number in np.unique(fold[is_wanted]):
        is_held_out = (fold == number) & is_wanted
        folds.append((is_held_out, score(fold != number, is_held_out)))
    out_of_fold = HeldOut.gather(folds, is_tested.shape)
    trials = dict(out_of_fold.trials(book, is_tested))
    figures = list(compare(HIDDEN_PRODUCT, list(trials.values()), list(out_of_fold.means)))
    lift: list[Row] = []
    tie_breakers = lottery(book.customers, "ties")
    for k, whole in trials.items():
        shuffled = np.argsort(tie_breakers[whole.customers])
        for contender in whole.relativities:
            trial = whole.against_own_tariff(contender)
            order = shuffled[np.argsort(trial.relativities[contender][shuffled], kind="stable")]
            kept = _all_but_worst_fifth(trial, order)
            figures.append(
                figure(HIDDEN_PRODUCT, contender, trial.product, "all_but_worst_fifth", kept)
            )
            if not contender.sources:
                weights = out_of_fold.weights[contender.model][k, trial.customers]
                lift += _lift_groups(trial, contender.model, order, weights)
    if further is not None:
        figures += further(out_of_fold, trials)
    return tabulated(figures, lift, dict.fromkeys(findings))


def _testable(experience: Experience, findings: Findings) -> Bools:
    """Which customers' product can be hidden and scored from another, (K, I)."""
    is_tested: Bools = experience.has_held & (experience.has_held.sum(axis=0) > 1)
    if not is_tested.any():
        findings.add(
            "backtest_skipped",
            "No customer has held two products, so the hidden-product backtest was not run.",
        )
        return is_tested
    for k, product in enumerate(experience.products):
        customers, claims = is_tested[k].sum(), experience.total_claims[k] @ is_tested[k]
        if customers < _MIN_CUSTOMERS or not claims:
            is_tested[k] = False
            findings.add(
                "backtest_skipped",
                f"The hidden-product backtest leaves out {product}. It needs {_MIN_CUSTOMERS} "
                "customers who also have another product, and a claim among them, but has "
                f"{counted(customers, 'customer')} and {counted(claims, 'claim')}.",
                product,
            )
    return is_tested


def _lift_groups(trial: Trial, model: str, order: Ints, weights: Floats) -> Iterator[Row]:
    """Rows of `Backtests.lift`, for fifths of the customers in this order, the best scores first.

    Observed is ΣN/Σλ (Thuring 2012, eq. 4.5), and predicted is Σλθ̂/Σλ to match. The
    credibility-weighted mean ΣαF/Σα (eq. 3.6) is less swayed by large customers. It equals
    ΣuN/Σuλ for the weights u = 1/(σ² + λτ²), (n,).
    """
    predicted = trial.expected * trial.scores[Contender(model)]
    for number, members in enumerate(np.array_split(order, _GROUPS), start=1):
        claims, expected = trial.claims[members], trial.expected[members]
        yield (
            model,
            trial.product,
            number,
            len(members),
            predicted[members].sum() / expected.sum(),
            claims.sum() / expected.sum(),
            *_interval(claims, expected),
            float(weights[members] @ claims / (weights[members] @ expected)),
        )


def _all_but_worst_fifth(trial: Trial, order: Ints) -> Estimate:
    """ΣN/Σλ among the 80% of customers with the best scores."""
    kept = order[: len(order) - len(order) // _GROUPS]
    return ratio(trial.claims[kept], trial.expected[kept])


def _interval(claims: Floats, expected: Floats) -> tuple[float, float]:
    """The exact Poisson 95% interval for ΣN/Σλ, widened by the dispersion between customers."""
    count, volume = claims.sum(), expected.sum()
    squares = np.sum((claims - expected * count / volume) ** 2)
    low, high = count_interval(count, np.maximum(squares / max(count, 1), 1))
    return float(low / volume), float(high / volume)
