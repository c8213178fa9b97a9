"""From the plain fits' figures to those of a buyer in the coming year."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import Floats
from crosscred.core import Findings, factor_column
from crosscred.economics._buyers import NEWCOMER
from crosscred.economics._cost_pattern import COST, CostPattern, is_peril
from crosscred.economics._cost_profiles import whole_profile
from crosscred.economics._features import CHANNEL, RISK
from crosscred.economics._prospects import as_newcomers, factors_of
from crosscred.economics._responses import CONTACT, CONTROL
from crosscred.economics._risk_models import FREQUENCY, PREMIUM, SEVERITY
from crosscred.economics._settings import Terms
from crosscred.economics._take_up import TAKE_UP, as_arm, predict_take_up
from crosscred.regression import Regression

_COST_STEPS = ("ultimate_factor", "trend_factor", "level_factor")
"""The columns of `cost_levels` that multiply the cost, in order."""


def gather_evidence(*tables: pd.DataFrame) -> pd.DataFrame:
    """Return tables with a row for each product side by side, labelled by product."""
    return pd.concat([table.set_index("product") for table in tables], axis=1)


def mean_profiles(parameters: pd.DataFrame) -> pd.Series:
    """Return θ₀ by product, from the table `credibility_parameters`."""
    return parameters[parameters["parameter"] == "mean"].set_index("product")["value"]


@dataclass(frozen=True, eq=False)
class Corrections:
    """The fitted corrections.

    Attributes:
        models: By product and target.
        levels: The table `cost_levels`, by product.
    """

    models: Mapping[str, Mapping[str, Regression]]
    levels: pd.DataFrame

    @classmethod
    def from_tables(
        cls, models: pd.DataFrame, levels: pd.DataFrame, covariances: pd.DataFrame | None = None
    ) -> Self:
        """Restore them from the stacked tables of the prospects' and the take-up's models."""
        by_product: dict[str, dict[str, Regression]] = {}
        perils = sorted(filter(is_peril, set(models.get("target", ()))))
        for target in (FREQUENCY, SEVERITY, PREMIUM, COST, *perils, NEWCOMER, TAKE_UP):
            for product, model in regression.from_table(models, target, covariances).items():
                by_product.setdefault(product, {})[target] = model
        return cls(by_product, levels.set_index("product"))

    def rows_for(self, product: str, prospects: pd.DataFrame) -> pd.DataFrame:
        """Prospects with every factor that the product's models read."""
        models = self.models.get(product, {}).values()
        return as_newcomers(prospects, factors_of(models), Findings())

    def factor(self, product: str, column: str, default: float = 1.0) -> float:
        """A figure from `cost_levels`, or the default for a product that nobody has held."""
        return float(
            self.levels[column].get(product, default) if column in self.levels else default
        )

    def pattern(self, product: str) -> CostPattern | None:
        """How the product's cost departs from its tariff, if that was fitted."""
        if COST not in self.models.get(product, {}):
            return None
        weights = (self.factor(product, name, 0) for name in ("peril_weight", "premium_weight"))
        models = self.models[product]
        perils = tuple(model for target, model in models.items() if is_peril(target))
        return CostPattern(models[COST], perils, *weights)

    def derives_premium(self, product: str, terms: Terms) -> bool:
        """Whether the premium is the cost over a loss ratio, and so follows its corrections."""
        return terms.premium is None and PREMIUM not in self.models.get(product, {})

    def apply(
        self, prospects: pd.DataFrame, parameters: pd.DataFrame, terms: Mapping[str, Terms]
    ) -> pd.DataFrame:
        """Correct what `value_prospects` gave, and keep that under names with `uncorrected_`.

        The columns with `unscored_` are what would be known without the customer's risk profile.
        A `cost_profile` of the counted claims becomes that of all. `parameters` is the table
        `credibility_parameters`.
        """
        columns: dict[str, Floats] = {}
        means = mean_profiles(parameters)
        for key, positions in prospects.groupby("product").indices.items():
            product = str(key)
            rows = self.rows_for(product, prospects.iloc[positions])
            figures = self._correct(product, rows, terms.get(product, Terms()))
            average = rows.assign(**{factor_column(RISK): np.log(means.get(product, 1.0))})
            for prefix, known in (("", rows), ("unscored_", average)):
                for name, values in self._by_profile(product, known, figures).items():
                    figures[prefix + name] = values
            for name, values in figures.items():
                columns.setdefault(name, np.empty(len(prospects)))[positions] = values
        plain = {
            f"uncorrected_{name}": prospects[name] for name in ("severity", "premium", "take_up")
        }
        return prospects.assign(**plain | columns)

    def variance(
        self,
        product: str,
        offers: pd.DataFrame,
        *,
        cost: Floats,
        premium: Floats,
        with_contact: Floats,
        without_contact: Floats,
    ) -> float:
        """The variance of some offers' total profit that comes from the models' coefficients.

        Each array is the slope of an offer's profit in that model's linear predictor.
        """
        models, rows = self.models.get(product, {}), self.rows_for(product, offers)
        total = pattern.variance_of_sum(rows, cost) if (pattern := self.pattern(product)) else 0.0
        if model := models.get(NEWCOMER):
            total += model.variance_of_sum(rows, premium)
        if model := models.get(TAKE_UP):
            made = as_arm(rows, model, CONTACT).assign(**{factor_column(CHANNEL): rows["channel"]})
            both = pd.concat([made, as_arm(rows, model, CONTROL)])
            total += model.variance_of_sum(both, np.append(with_contact, without_contact))
        return total

    def _correct(self, product: str, rows: pd.DataFrame, terms: Terms) -> dict[str, Floats]:
        models = self.models.get(product, {})
        ratio = np.full(len(rows), np.prod([self.factor(product, step) for step in _COST_STEPS]))
        cost_only = np.full(len(rows), self.factor(product, "cost_only_cost_share", 0))
        shape = np.ones(len(rows))
        if pattern := self.pattern(product):
            used = [models[t] for t in (PREMIUM, FREQUENCY, SEVERITY) if t in models]
            cells, place = regression.pool(rows, factors_of([*pattern.models, *used]))
            tariff = models[PREMIUM].predict(cells) if PREMIUM in models else 1.0
            plain = models[FREQUENCY].predict(cells) * models[SEVERITY].predict(cells)
            parts = pattern.predict(cells)
            ratio *= (tariff * parts.cost / plain)[place]
            cost_only = parts.cost_only_share[place] if pattern.perils else cost_only
            shape = shape if terms.premium else parts.premium[place]
        follows = ratio if self.derives_premium(product, terms) else shape
        growth = follows * self.factor(product, "premium_factor")
        # A supplied severity stands, so the claims take the correction.
        of_claims, of_severity = (ratio, 1.0) if terms.severity else (1.0, ratio)
        spread = 1.0 if terms.severity_variance is not None else of_severity**2
        return {
            "expected_claims": rows["expected_claims"].to_numpy() * of_claims,
            "severity": rows["severity"].to_numpy() * of_severity,
            "uncorrected_severity": rows["severity"].to_numpy() / of_claims,
            "severity_variance": rows["severity_variance"].to_numpy() * spread,
            "standard_premium": rows["premium"].to_numpy() * growth,
            **self._whole_profiles(product, rows, cost_only),
        }

    def _whole_profiles(
        self, product: str, rows: pd.DataFrame, cost_only: Floats
    ) -> dict[str, Floats]:
        """The cost profiles of all claims, given each row's share of the cost that only costs."""
        if "cost_profile" not in rows:
            return {}
        counted, mean = rows["cost_profile"].to_numpy(), self.factor(product, "mean_profile")
        return {
            "cost_profile": whole_profile(counted, cost_only, mean),
            "cost_profile_sd": (1 - cost_only) * rows["cost_profile_sd"].to_numpy(),
            "cost_only_share": np.full(len(rows), self.factor(product, "cost_only_share", 0)),
        }

    def _by_profile(
        self, product: str, rows: pd.DataFrame, figures: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        """The figures in which the risk profile is a factor."""
        models = self.models.get(product, {})
        newcomer = models[NEWCOMER].predict(rows) if NEWCOMER in models else 1.0
        return {
            "premium": figures["standard_premium"] * newcomer,
            "take_up": predict_take_up(rows, models.get(TAKE_UP), CONTACT),
            "take_up_without_contact": predict_take_up(rows, models.get(TAKE_UP), CONTROL),
        }
