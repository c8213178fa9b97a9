"""The steps that are the same in every model. A model adds `_estimate` and `_score`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from crosscred.arrays import Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._protocol import RiskProfiles
from crosscred.credibility._training import Training
from crosscred.findings import Finding, Findings

FLOOR = 0.05
"""The least linear score, as a share of the product's mean."""


@dataclass(frozen=True, eq=False)
class BaseModel(ABC):
    """Implements the `Model` protocol, which documents the public methods."""

    name: ClassVar[str]
    has_persistence: ClassVar[bool] = False

    parameters: Parameters
    findings: tuple[Finding, ...] = ()

    @classmethod
    @abstractmethod
    def _estimate(cls, training: Training, estimator: str, findings: Findings) -> Parameters:
        """Estimate on products that all have claims, with `between` zero where not linked."""

    @abstractmethod
    def _score(self, batch: Experience) -> tuple[Floats, Floats]:
        """Next period's profiles and the variances of their errors, both (K, B)."""

    @property
    def products(self) -> tuple[str, ...]:
        return self.parameters.products

    @property
    def mean(self) -> Floats:
        return self.parameters.mean

    @classmethod
    def fit(cls, training: Training, estimator: str) -> Self:
        findings = Findings(training.findings)
        if training.experience.products:
            parameters = cls._estimate(training, estimator, findings)
        else:
            vector, matrix = np.ones(0), np.ones((0, 0))
            persistence = matrix if cls.has_persistence else None
            parameters = Parameters((), vector, vector, matrix, persistence)
        return cls(parameters.widened(training.products), tuple(findings))

    @classmethod
    def from_parameters(cls, parameters: Parameters, findings: Findings) -> Self:
        if not cls.has_persistence and parameters.persistence is not None:
            findings.assume(
                "persistence_unused",
                f"The {cls.name} model has no time effect and ignores the supplied `persistence`.",
            )
            parameters = replace(parameters, persistence=None)
        return cls(cls._accept(parameters, findings), tuple(findings))

    @classmethod
    def _accept(cls, parameters: Parameters, findings: Findings) -> Parameters:
        """Check what this model in particular needs of supplied parameters."""
        return parameters

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        return cls(Parameters.from_table(table))

    def to_table(self) -> pd.DataFrame:
        return self.parameters.to_table(self.name)

    def predict(self, experience: Experience) -> RiskProfiles:
        if missing := sorted(set(experience.products) - set(self.products)):
            return self._predict_without(missing, experience)
        findings = Findings()
        scores, variances = self._score_all(experience.of_products(self.products))
        scores = self._floored(scores, findings)
        deviations = np.sqrt(np.maximum(variances, 0))
        return RiskProfiles(
            experience.customers, self.products, scores, deviations, tuple(findings)
        )

    def _predict_without(self, missing: list[str], experience: Experience) -> RiskProfiles:
        wider = self.parameters.widened(tuple(sorted([*self.products, *missing])))
        profiles = type(self)(wider).predict(experience)
        findings = Findings(profiles.findings)
        for product in missing:
            findings.warn(
                "product_without_parameters",
                f"There are no credibility parameters for {product}, so every risk profile on it "
                "is 1, and its claims count toward no other product.",
                product,
            )
        return replace(profiles, findings=tuple(findings))

    def effects(self, experience: Experience) -> Floats:
        """For a linear model: the score with all other products' claims exactly as expected."""
        as_expected = experience.expected * self.mean[:, None]
        effects = []
        for is_source in np.eye(len(self.products), dtype=bool):
            claims = np.where(is_source[:, None], experience.claims, as_expected)
            scores, _ = self._score_all(replace(experience, claims=claims))
            effects.append(scores - self.mean[:, None])
        return np.array(effects)

    def _score_all(self, experience: Experience) -> tuple[Floats, Floats]:
        scores, variances = np.empty((2, len(self.products), len(experience.customers)))
        for positions, batch in experience.batches(max(len(self.products) ** 2, 16)):
            scores[:, positions], variances[:, positions] = self._score(batch)
        return scores, variances

    def _floored(self, scores: Floats, findings: Findings) -> Floats:
        """A linear estimate can fall to zero or below, which no claim frequency does."""
        floor = FLOOR * self.mean[:, None]
        for product, count in zip(self.products, (scores < floor).sum(axis=1), strict=True):
            if count:
                findings.assume(
                    "floored_scores",
                    f"The linear estimate for {product} fell below {FLOOR:.0%} of the mean for "
                    f"{count:,} of {scores.shape[1]:,} customers, and was raised to that.",
                    product,
                )
        return np.asarray(np.maximum(scores, floor))
