"""The customers and the models of a backtest, and fits that see only the training rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crosscred import credibility
from crosscred.arrays import Bools, Floats
from crosscred.credibility import Experience, Model
from crosscred.errors import ConfigError
from crosscred.findings import Finding, Findings

Refit = Callable[[pd.DataFrame, Bools], Floats]
"""Gives a priori expected claims for all the rows, from a fit on the marked rows alone."""

MAX_CUSTOMERS = 50_000


@dataclass(frozen=True, eq=False)
class Study:
    """What both backtests start from.

    Attributes:
        cells: The rows of the customers under test.
        experience: The same as arrays, with the expected claims that came with them.
        models: The names of the models to compare.
        estimator: How their parameters are estimated.
        refit: None if the expected claims are a fixed tariff.
        supplied: A model to test as it is.
        findings: Whether these customers are a sample.
    """

    cells: pd.DataFrame
    experience: Experience
    models: tuple[str, ...]
    estimator: str
    refit: Refit | None
    supplied: Model | None
    findings: tuple[Finding, ...]

    @classmethod
    def of(
        cls,
        cells: pd.DataFrame,
        models: Sequence[str],
        estimator: str,
        refit: Refit | None,
        supplied: Model | None,
        max_customers: int | None,
        seed: int,
    ) -> Self:
        """Draw the sample, if the book is larger than `max_customers`."""
        names = tuple(dict.fromkeys(models)) if supplied is None else (supplied.name,)
        if not names:
            raise ConfigError("Name at least one model to backtest.")
        if max_customers is not None and max_customers < 1:
            raise ConfigError(f"max_customers must be 1 or more, but is {max_customers}.")
        findings = Findings()
        customer, customers = pd.factorize(cells["customer_id"])
        if max_customers is not None and len(customers) > max_customers:
            is_drawn = credibility.sample(pd.Index(customers), max_customers, seed)
            cells = cells[is_drawn[customer]].reset_index(drop=True)
            findings.assume(
                "backtest_sample",
                f"The backtests use a random sample of {max_customers:,} of the "
                f"{len(customers):,} customers.",
            )
        experience = Experience.from_table(cells)
        if supplied is not None:
            experience = experience.of_products(supplied.products)
        return cls(cells, experience, names, estimator, refit, supplied, tuple(findings))

    def repriced(self, is_training: Bools) -> Experience:
        """The whole experience, with expected claims that only the marked rows have shaped."""
        if self.refit is None:
            return self.experience
        expected = np.asarray(self.refit(self.cells, is_training), dtype=float)
        repriced = Experience.from_table(self.cells.assign(expected_claims=expected))
        return repriced.of_products(self.experience.products)

    def fitted(self, training: Experience) -> dict[str, Model]:
        """Each model by name."""
        if self.supplied is not None:
            return {self.supplied.name: self.supplied}
        return {name: credibility.fit(training, name, self.estimator) for name in self.models}
