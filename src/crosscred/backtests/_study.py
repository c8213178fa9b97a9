"""The inputs of a backtest: the models to compare, and the rows to fit and test on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from crosscred import credibility
from crosscred.backtests._cost import has_amounts
from crosscred.backtests._results import joint_name
from crosscred.columnar import Bools, Floats, rank
from crosscred.core import Findings, Rating, sample
from crosscred.credibility import Experience, JointProblem, Model

Refit = Callable[[pd.DataFrame, Bools], Floats]
"""Gives a priori expected claims for all the rows, from a fit on the marked rows alone.

They are NaN for a product that the marked rows lack.
"""


@dataclass(frozen=True)
class Plan:
    """What to backtest.

    Attributes:
        models: The names of the models to compare.
        estimator: How the linear models' parameters are estimated.
        supplied: A model to test as it is, in place of `models`.
        max_customers: A larger book is sampled.
        subsets: Whether `next_period` also scores from each subset of the products.
        joint_models: Those that are also tested with the joint fit, where a rating is given.
    """

    models: tuple[str, ...]
    estimator: str
    supplied: Model | None
    max_customers: int
    subsets: bool
    joint_models: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the models that are tested."""
        return self.models if self.supplied is None else (self.supplied.name,)

    @property
    def jointly(self) -> Self:
        """The plan of the models that are tested with the joint fit."""
        return replace(self, models=self.joint_models)

    def fitted(self, training: Experience, *, is_for_prospects: bool = False) -> dict[str, Model]:
        """Fit each model on the experience, and return them by name."""
        if self.supplied is not None:
            return {self.supplied.name: self.supplied}
        return credibility.fit_each(
            training, self.models, self.estimator, is_for_prospects=is_for_prospects
        )


@dataclass(frozen=True, eq=False)
class Study:
    """The rows under test.

    Attributes:
        rows: What `refit` is given.
        cells: The columns of the same rows that an experience needs, with ids as categories.
        refit: The a priori model.
        products: Those that the models will have.
        joint: The joint fit's problem, if that fit is tested.
        rating: The factors of a claim's amount, if cost is tested.
    """

    rows: pd.DataFrame
    cells: pd.DataFrame
    refit: Refit
    products: tuple[str, ...]
    joint: JointProblem | None = None
    rating: Rating | None = None

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        refit: Refit,
        plan: Plan,
        findings: Findings,
        rating: Rating | None = None,
    ) -> Self:
        """All the rows, or a sample if the book is large. Cost and the joint fit need `rating`."""
        customer, customers = rank(rows["customer_id"])
        if len(customers) > plan.max_customers:
            is_drawn = sample(customers, plan.max_customers)
            rows = rows[is_drawn[customer]].reset_index(drop=True)
            findings.add(
                "backtest_sample",
                f"The backtests use a random sample of {plan.max_customers:,} of the "
                f"{len(customers):,} customers. max_customers under [backtests] sets its size.",
            )
        cells = rows[["customer_id", "product", "period_end", "claim_count"]]
        cells = cells.astype({"customer_id": "category", "product": "category"})
        cells["exposure"] = rows["reported_exposure"]
        products = plan.supplied.products if plan.supplied else cells["product"].cat.categories
        joint = JointProblem.of(rows, rating) if plan.joint_models and rating is not None else None
        return cls(
            rows, cells, refit, tuple(products), joint, rating if has_amounts(rows) else None
        )

    def names(self, plan: Plan) -> list[str]:
        """The names under which the plan's models are tested."""
        return [*plan.names, *map(joint_name, plan.jointly.names if self.joint else ())]

    def priced(self, is_training: Bools) -> Experience:
        """The whole experience, with expected claims from a fit on the marked rows alone."""
        return self._with_expected(np.nan_to_num(self.refit(self.rows, is_training)))

    def priced_twice(
        self, is_training: Bools, findings: Findings
    ) -> tuple[Experience, Experience | None]:
        """What `priced` gives, and the same from the joint fit if that is tested."""
        plain = np.nan_to_num(self.refit(self.rows, is_training))
        experience = self._with_expected(plain)
        if self.joint is None:
            return experience, None
        if (expected := self.joint.refit(plain, is_training)) is not None:
            return experience, self._with_expected(expected * (plain > 0))
        findings.add(
            "joint_backtest_in_two_stages",
            "In part of a backtest the joint fit did not converge, so two stages stood in for it.",
        )
        return experience, experience

    def unpriced(self) -> Experience:
        """The whole experience, with exposure standing in for expected claims."""
        return self._with_expected(self.cells["exposure"].to_numpy())

    def _with_expected(self, expected: Floats) -> Experience:
        cells = self.cells.assign(expected_claims=expected)
        return Experience.from_table(cells).of_products(self.products)
