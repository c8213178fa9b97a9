"""Held-out claims beside their predictions, and the figures that compare them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from crosscred.backtests._cost import Costs
from crosscred.backtests._lorenz import Estimate, ratio_gini
from crosscred.columnar import Floats, Ints
from crosscred.credibility import ratio_of_sums

A_PRIORI = "a_priori"
FLAT_RATE = "flat_rate"
SIZED = "sized"
"""The contender that sizes a prospect, and has no risk profile."""
_WITHOUT_PROFILES = (A_PRIORI, FLAT_RATE, SIZED)


@dataclass(frozen=True)
class Contender:
    """A model, or a variant of it that sees only some products."""

    model: str
    sources: tuple[str, ...] = ()

    @property
    def from_products(self) -> str | None:
        """The products that a variant sees."""
        return "+".join(self.sources) or None

    @property
    def name(self) -> str:
        """A name that no other contender has."""
        return f"{self.model} from {self.from_products}" if self.sources else self.model


@dataclass(frozen=True, eq=False)
class Trial:
    """One product's held-out claims, for n customers.

    Attributes:
        product: Its name.
        customers: Positions in the book, which pair the trials of different products, (n,).
        claims: Observed counts, (n,).
        expected: A priori expected counts, (n,).
        scores: Each contender's prediction as a multiple of `expected`, (n,).
        relativities: What to rank customers by, for contenders where that is not the score, (n,).
        tariffs: For contenders with a priori counts of their own, those as a multiple of
            `expected`, (n,). Their scores and relativities include it.
        costs: What the claims cost, where that is known.
    """

    product: str
    customers: Ints
    claims: Floats
    expected: Floats
    scores: Mapping[Contender, Floats]
    relativities: Mapping[Contender, Floats] = field(default_factory=dict)
    tariffs: Mapping[Contender, Floats] = field(default_factory=dict)
    costs: Costs | None = None

    def metrics(self, contender: Contender) -> Iterator[tuple[str, Estimate]]:
        """Yield the contender's metrics against the a priori fit. The trial must have a claim."""
        predicted = self.expected * self.scores[contender]
        for name, loss in (("deviance_ratio", _deviance), ("squares_ratio", _squares)):
            a_priori = loss(self.claims, self.expected)
            if a_priori.any():
                yield name, ratio(loss(self.claims, predicted), a_priori)
        if self.costs is not None and not contender.sources:
            multiplier = 1.0 if contender.model in _WITHOUT_PROFILES else self.costs.multiplier
            if found := self.costs.deviance_ratio(
                self.expected, self.scores[contender] * multiplier
            ):
                yield "cost_deviance_ratio", found
        yield "predicted_over_observed", ratio(predicted, self.claims)
        relativity = self.relativities.get(contender, self.scores[contender])
        yield "gini", ratio_gini(self.claims, self.expected, self.expected * relativity)

    def against_own_tariff(self, contender: Contender) -> "Trial":
        """One contender's trial, against the a priori counts that its own profiles multiply."""
        tariff = self.tariffs.get(contender, 1.0)
        return replace(
            self,
            expected=self.expected * tariff,
            scores={contender: self.scores[contender] / tariff},
            relativities={contender: np.round(self.relativities[contender] / tariff, 12)},
            tariffs={},
        )

    def deviance(self, contender: Contender) -> Floats:
        """Each customer's Poisson deviance, (n,)."""
        return _deviance(self.claims, self.expected * self.scores[contender])


def ratio(numerators: Floats, denominators: Floats) -> Estimate:
    """A ratio of sums over independent customers, with its standard error by the delta method."""
    value, influence = ratio_of_sums(numerators, denominators)
    return Estimate(value, float(np.linalg.norm(influence)))


def deviance_gain(trials: Sequence[Trial], challenger: Contender, baseline: Contender) -> Estimate:
    """By how much the challenger's deviance ratio is below the baseline's, averaged over products.

    The standard error is paired: it allows for the same customers appearing under both models
    and on several products.
    """
    gain, influence = 0.0, np.zeros(max(trial.customers.max() for trial in trials) + 1)
    for trial in trials:
        a_priori = trial.deviance(Contender(A_PRIORI))
        if a_priori.any():
            saved = trial.deviance(baseline) - trial.deviance(challenger)
            value, shares = ratio_of_sums(saved, a_priori)
            gain += value
            influence[trial.customers] += shares
    return Estimate(gain / len(trials), float(np.linalg.norm(influence)) / len(trials))


def _deviance(claims: Floats, predicted: Floats) -> Floats:
    return np.asarray(2 * special.kl_div(claims, predicted))


def _squares(claims: Floats, predicted: Floats) -> Floats:
    return (claims - predicted) ** 2
