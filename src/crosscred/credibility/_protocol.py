"""What every credibility model offers, and what it predicts."""

from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

import numpy as np
import pandas as pd

from crosscred.arrays import Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._training import Training
from crosscred.findings import Finding, Findings


@dataclass(frozen=True, eq=False)
class RiskProfiles:
    """Each customer's risk on each product in the next period, as a multiple of the a priori one.

    Attributes:
        customers: Ids, (I,).
        products: Names, (K,).
        risk_profile: θ̂, always above zero, (K, I).
        risk_profile_sd: The standard deviation of Θ − θ̂, (K, I).
        findings: How many scores had to be floored.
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


class Model(Protocol):
    """A credibility model with its parameters."""

    name: ClassVar[str]

    @property
    def parameters(self) -> Parameters:
        """The structural parameters."""

    @property
    def products(self) -> tuple[str, ...]:
        """The products that it scores."""

    @property
    def mean(self) -> Floats:
        """The score of a customer without history, (K,)."""

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What came up when the parameters were estimated or checked."""

    @classmethod
    def fit(cls, training: Training, estimator: str) -> Self:
        """Estimate the parameters. Too little data gives neutral ones and a finding."""

    @classmethod
    def from_parameters(cls, parameters: Parameters, findings: Findings) -> Self:
        """Take parameters from elsewhere, adding to the findings if they suit this model badly."""

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        """Restore the model that `to_table` wrote."""

    def to_table(self) -> pd.DataFrame:
        """The parameters, a row for each number."""

    def predict(self, experience: Experience) -> RiskProfiles:
        """Score every customer on every product for the period after the experience."""

    def effects(self, experience: Experience) -> Floats:
        """How far the history on each product (first axis) moves each score, (K, K, I).

        The experience must have the model's products.
        """
