"""A caller's experience and factors, prepared as the first stages of a refresh prepare them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from crosscred import backtests, frequency
from crosscred.api._experience import to_yearly, with_factors
from crosscred.backtests import Backtests
from crosscred.columnar import distinct, rank
from crosscred.config import FactorSettings
from crosscred.core import (
    DERIVED_FACTORS,
    ConfigError,
    DataError,
    Factors,
    Findings,
    Month,
    Rating,
    factor_columns,
    factor_name,
    listed,
    suggest,
)
from crosscred.credibility import Experience
from crosscred.experience import History, find_holdings, observe
from crosscred.regression import Regression

FactorsArgument = Sequence[str] | Mapping[str, Sequence[str] | Mapping[str, Any]] | None

_AGREEMENT = 0.95


@dataclass(frozen=True, eq=False)
class Book:
    """A caller's experience, as the first stages of a refresh would leave it."""

    observations: pd.DataFrame
    holdings: pd.DataFrame
    rating: Rating
    history: History

    @classmethod
    def of(
        cls,
        experience: pd.DataFrame,
        rate: Callable[[list[str]], Rating],
        history: History,
        findings: Findings,
    ) -> Self:
        """Validate the experience and observe it. `rate` gives the factors for its products."""
        yearly, none = to_yearly(experience, findings), pd.DataFrame()
        rating = rate(list(yearly["product"].unique()))
        names = sorted({name for factors in rating.values() for name in factors.names})
        yearly = with_factors(yearly, experience, names)
        month = Month(int(yearly["year"].max()), 12)
        observations = observe(
            none,
            none,
            yearly,
            none,
            none,
            month=month,
            history=history,
            rating=rating,
            findings=findings,
        )
        return cls(observations, find_holdings(none, yearly, month, findings), rating, history)

    def with_expected_claims(
        self, regressions: Mapping[str, Regression], calendars: Mapping[str, Regression]
    ) -> Experience:
        """The experience, with the claims that the a priori models expect."""
        expected = frequency.expected_claims(self.observations, regressions)
        require_models(self.observations.loc[np.isnan(expected), "product"], regressions)
        expected *= frequency.period_effects(self.observations, calendars)
        return Experience.from_table(self.observations.assign(expected_claims=expected))

    def backtest(self, plan: backtests.Plan, findings: Findings) -> Backtests:
        """Run the backtests. The result's findings begin with `findings`."""
        refit = frequency.refitter(self.rating)
        ahead = backtests.next_period(self.observations, refit, plan, self.rating)
        known = self._customers_factors()
        hidden = backtests.hidden_product(self.observations, refit, plan, self.rating, known)
        return Backtests(
            pd.concat([ahead.figures, hidden.figures], ignore_index=True),
            hidden.lift,
            tuple(dict.fromkeys([*findings, *ahead.findings, *hidden.findings])),
        )

    def _customers_factors(self) -> list[str]:
        """The factors that describe the customer: they agree across the customer's products."""
        rows = self.observations
        customer = rank(rows["customer_id"])[0]
        example, group = distinct([rows["period_end"]], customer)
        is_other = rows["product"].array != rows["product"].array.take(example[group])
        known = []
        for column in factor_columns(rows):
            value = rank(rows[column])[0]
            agrees = (value == value[example[group]]) & (value >= 0)
            is_given = (value >= 0) | (value[example[group]] >= 0)
            if agrees[is_other].sum() > _AGREEMENT * is_given[is_other].sum():
                known.append(factor_name(column))
        return [name for name in known if name not in DERIVED_FACTORS]


def require_models(unrated: pd.Series, regressions: Mapping[str, Regression]) -> None:
    """Raise a DataError if a product of the rows without a tariff has no a priori model."""
    if unknown := sorted(set(unrated).difference(regressions)):
        raise DataError(
            f"The fit has no a priori model of {listed(unknown)}. Give those rows "
            "expected_claims, or fit again with them."
        )


def parse_rating(factors: FactorsArgument, products: list[str]) -> Rating:
    """Each product's rating factors, from the `factors` argument."""
    if not isinstance(factors, Mapping):
        factors = dict.fromkeys(products, () if factors is None else factors)
    rating: dict[str, Factors] = {}
    for product, entry in factors.items():
        if product not in products:
            raise ConfigError(
                f"`factors` names {product!r}, which is no product of the experience. "
                f"{suggest(str(product), products)}"
            )
        keys = dict(entry) if isinstance(entry, Mapping) else {"factors": entry}
        rating[product] = FactorSettings.parse(keys, f"The factors of {product}").to_factors()
    return rating
