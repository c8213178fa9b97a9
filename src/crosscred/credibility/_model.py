"""The base class of the credibility models, and the risk profiles that they predict."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, in_parallel
from crosscred.core import Finding, Findings
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._persistence import Drift
from crosscred.credibility._training import Training

_MAX_MEAN_RATIO = 1.25
_MIN_STANDARD_ERRORS = 3


@dataclass(frozen=True, eq=False)
class RiskProfiles:
    """Each customer's risk on each product in the next period, as a multiple of the a priori one.

    Attributes:
        customers: Ids, (I,).
        products: Names, (K,).
        risk_profile: θ̂, always above zero, (K, I).
        risk_profile_sd: The standard deviation of Θ − θ̂, (K, I).
        findings: Scores that had to be floored, and products without parameters.
    """

    customers: pd.Index
    products: tuple[str, ...]
    risk_profile: Floats
    risk_profile_sd: Floats
    findings: tuple[Finding, ...] = ()

    def to_table(self) -> pd.DataFrame:
        """A row for each customer and product."""
        product = np.tile(np.arange(len(self.products)), len(self.customers))
        return pd.DataFrame(
            {
                "customer_id": self.customers.repeat(len(self.products)),
                "product": pd.Index(self.products, dtype="str").take(product),
                "risk_profile": self.risk_profile.T.ravel(),
                "risk_profile_sd": self.risk_profile_sd.T.ravel(),
            }
        )


@dataclass(frozen=True, eq=False)
class Model(ABC):
    """A credibility model with its parameters.

    A new model is a subclass with `name`, `_estimate` and `_score`, and a line in `MODEL_TABLE`.
    A subclass of `LinearModel` inherits `_estimate`.

    Attributes:
        name: Its key in `MODEL_TABLE`, which the settings and the marts use.
        drift: Whether profiles change over time, and so whether `persistence` is used.
        parameters: The structural parameters.
        findings: What came up when they were estimated or checked.
    """

    name: ClassVar[str]
    drift: ClassVar[Drift] = "none"

    parameters: Parameters
    findings: tuple[Finding, ...] = ()

    @classmethod
    @abstractmethod
    def _estimate(cls, training: Training, estimator: str, findings: Findings) -> Parameters:
        """Estimate the parameters. All products have claims; `between` is 0 where not linked."""

    @abstractmethod
    def _score(self, batch: Experience) -> tuple[Floats, Floats]:
        """Next period's profiles and the variances of their errors, both (K, B)."""

    def effects(self, experience: Experience) -> Floats:
        """How far the history on each product (first axis) moves each score, (K, K, I).

        By default, that is the score from this product's history alone, less the mean. The
        experience must have the model's products.
        """
        is_other = ~np.eye(len(self.products), dtype=bool)
        scores = [self._score_all(experience.hiding(others))[0] for others in is_other]
        return np.array(scores) - self.parameters.mean[:, None]

    @property
    def products(self) -> tuple[str, ...]:
        """The products that it has parameters for."""
        return self.parameters.products

    @classmethod
    def fit(cls, training: Training, estimator: str) -> Self:
        """Estimate the parameters. Too little data gives neutral ones and a finding."""
        findings = Findings(training.findings)
        parameters = Parameters.neutral(())
        if training.experience.products:
            parameters = cls._estimate(training, estimator, findings)
            _report_means(parameters, findings)
        return cls(parameters.widened(training.products), tuple(findings))

    @classmethod
    def from_parameters(cls, parameters: Parameters, findings: Findings) -> Self:
        """Build the model from supplied parameters, and report those that it cannot use."""
        if cls.drift == "none" and (parameters.persistence != 1).any():
            findings.add(
                "persistence_unused",
                f"The {cls.name} model has no time effect and ignores the supplied `persistence`.",
            )
            parameters = replace(parameters, persistence=np.ones_like(parameters.between))
        return cls(cls._check_supplied(parameters, findings), tuple(findings))

    def to_table(self) -> pd.DataFrame:
        """The parameters, a row for each number."""
        table = self.parameters.to_table()
        if self.drift == "none":
            table = table[table["parameter"] != "persistence"]
        return table.assign(model=self.name)[["model", *table]]

    def predict(self, experience: Experience) -> RiskProfiles:
        """Score every customer for the period after the experience.

        The products are those of the model and of the experience together.
        """
        findings = Findings()
        missing = sorted(set(experience.products) - set(self.products))
        for product in missing:
            findings.add(
                "product_without_parameters",
                f"There are no credibility parameters for {product}, so every risk profile on it "
                "is 1, and its claims count toward no other product.",
                product,
            )
        products = tuple(sorted([*self.products, *missing]))
        model = replace(self, parameters=self.parameters.widened(products)) if missing else self
        experience = experience.of_products(model.products)
        scores, variances = model._score_all(experience)
        if (is_flat := model.is_flat(experience)).any():
            scores = np.where(is_flat, model.parameters.mean[:, None], scores)
            variances = np.where(is_flat, np.diag(model.parameters.between)[:, None], variances)
        scores = model._apply_floor(scores, findings)
        deviations = np.sqrt(np.maximum(variances, 0))
        return RiskProfiles(
            experience.customers, model.products, scores, deviations, tuple(findings)
        )

    def flattened(self, *, prospects: Collection[str], holders: Collection[str]) -> Self:
        """The model in which the prospects and the holders of these products all score the mean."""
        flags = {"flat_for_prospects": prospects, "flat_for_holders": holders}
        extras = {
            name: np.isin(self.products, [*products]).astype(float)
            for name, products in flags.items()
            if products
        }
        return replace(self, parameters=self.parameters.with_extras(**extras))

    def is_flat(self, experience: Experience) -> Bools:
        """Which scores are the mean, whatever the history. It broadcasts to (K, I)."""
        prospects, holders = (
            self.parameters.extra(name)[:, None] > 0
            for name in ("flat_for_prospects", "flat_for_holders")
        )
        if (prospects == holders).all():
            return prospects
        return np.where(experience.has_held, holders, prospects)

    @classmethod
    def _check_supplied(cls, parameters: Parameters, findings: Findings) -> Parameters:
        """Return supplied parameters as this model can use them, and report any change."""
        return parameters

    def _apply_floor(self, scores: Floats, findings: Findings) -> Floats:
        """Raise scores that are not positive. By default there are none."""
        return scores

    def _score_all(self, experience: Experience) -> tuple[Floats, Floats]:
        scores, variances = np.empty((2, len(self.products), len(experience.customers)))

        def score(batch: tuple[slice, Experience]) -> None:
            positions, histories = batch
            scores[:, positions], variances[:, positions] = self._score(histories)

        batches = experience.batches(max(len(self.products) ** 2, 16))
        in_parallel(score, batches, rows=len(experience.customers))
        return scores, variances


def _report_means(parameters: Parameters, findings: Findings) -> None:
    """Report each θ₀ that is far from 1, because scores and discounts are read against 1."""
    errors = parameters.standard_errors.get("mean", np.full(len(parameters.mean), np.nan))
    for product, mean, error in zip(parameters.products, parameters.mean, errors, strict=True):
        if max(mean, 1 / mean) > _MAX_MEAN_RATIO and abs(mean - 1) > _MIN_STANDARD_ERRORS * error:
            findings.add(
                "mean_profile_off",
                f"The average customer has {mean:.2f} times the a priori claims, so that, and not "
                "1, is an ordinary risk profile here. Profit allows for it, but max_discount and "
                "limits on the risk profile do not. Check the level of your own tariff, or add a "
                "factor that sets the largest customers apart.",
                product,
            )
