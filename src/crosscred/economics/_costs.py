"""A prospect's cost of claims in the coming year, at ultimate value and shrunk toward the tariff.

A margin is a small difference between two fits, and a selection picks their errors. So the cost
is fitted with the premium as its offset, and only proven departures from the tariff count.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import Floats
from crosscred.core import DAYS_A_YEAR, Factors, Findings, Month, Rating, to_day, to_days
from crosscred.economics._cost_history import CostHistory
from crosscred.economics._cost_pattern import CostPattern
from crosscred.economics._levels import blend_levels
from crosscred.economics._prospects import as_newcomers, factors_of
from crosscred.economics._risk_models import (
    FREQUENCY,
    PREMIUM,
    SEVERITY,
    recent_losses,
    with_customer_factors,
)
from crosscred.economics._settings import Terms
from crosscred.economics._trend import Slope, shrink_slopes
from crosscred.regression import Regression

_OF_DATED_CLAIMS = ["ultimate", "development_variance", "event_day", "peril", "is_cost_only"]
_PERIODS = 6
_ENOUGH_PROSPECTS = 100


@dataclass(frozen=True, eq=False)
class _Product:
    """What is known of one product. `lead` is the years from the latest period to the next."""

    name: str
    history: CostHistory
    events: pd.DataFrame
    models: Mapping[str, Regression]
    terms: Terms
    mean_profile: float
    lead: float

    @property
    def has_cost_model(self) -> bool:
        """Whether the cost comes from the data, and not from a figure of the user's."""
        is_supplied = self.terms.severity or self.terms.expected_claims
        has_no_claims = PREMIUM in self.models and not self.history.rows["claim_count"].any()
        has_amounts = SEVERITY in self.models and self.history.cost.sum() > 0
        return not is_supplied and FREQUENCY in self.models and (has_amounts or has_no_claims)

    @property
    def is_half_supplied(self) -> bool:
        """Whether the user gives one of frequency and severity, and the data the other."""
        if self.terms.severity:
            return self.terms.expected_claims is None and FREQUENCY in self.models
        return self.terms.expected_claims is not None and SEVERITY in self.models

    @cached_property
    def uncorrected_level(self) -> float:
        """The plain claims times severity over the tariff, for the latest holders."""
        if self.terms.severity is None and SEVERITY not in self.models:
            return self.terms.loss_ratio
        is_latest = self.history.period == self.history.period.max()
        rows = self.history.rows[is_latest]
        claims = self.terms.expected_claims or self.models[FREQUENCY].predict(rows)
        severity = self.terms.severity or self.models[SEVERITY].predict(rows)
        cost = (rows["reported_exposure"] * claims * severity).sum()
        return float(cost / self.history.volume[is_latest].sum())

    @cached_property
    def event_costs(self) -> Floats:
        """Each event's cost. A claim that is not yet valued counts as a usual one."""
        if self.terms.severity and self.terms.expected_claims:
            return np.zeros(0)  # a supplied cost has them in it
        amounts = self.events["ultimate"].fillna(self.events["ultimate"].mean())
        usual = self.terms.severity or self.history.losses["ultimate"].mean()
        return amounts.fillna(usual).groupby(self.events["event_day"]).sum().to_numpy().clip(0)


def fit_costs(
    cells: pd.DataFrame,
    losses: pd.DataFrame,
    customers: pd.DataFrame,
    risk_models: pd.DataFrame,
    rating: Rating,
    terms: Mapping[str, Terms],
    month: Month,
    cost_only_shares: Mapping[str, float] | None = None,
    prospects: pd.DataFrame | None = None,
) -> tuple[list[Regression], pd.DataFrame]:
    """Return the models of how costs depart from the tariff, and the table `cost_levels`.

    Args:
        cells: As for `fit_risk_models`.
        losses: As for that. Dated claims also have what `develop` and `mark_claims` add, and peril.
        customers: The customers table.
        risk_models: The table of the models of `fit_risk_models`.
        rating: Each product's rating factors.
        terms: Each product's configured figures.
        month: Today.
        cost_only_shares: By product, the share of the losses that `cells` does not count.
        prospects: customer_id, product, risk_profile and perhaps the zone of the home.
    """
    losses = losses.reindex(columns=losses.columns.union(_OF_DATED_CLAIMS, sort=False))
    losses["ultimate"] = losses["ultimate"].fillna(losses["claim_amount"])
    losses["is_cost_only"] = losses["is_cost_only"].eq(True).to_numpy(bool)
    products = _gather(cells, losses, customers, risk_models, rating, terms, month)
    if not products:
        return [], pd.DataFrame()
    premiums = np.array([product.history.premium_growth for product in products])
    costs = shrink_slopes([product.history.cost_slope for product in products], premiums)
    counts = shrink_slopes([product.history.frequency_slope for product in products], 0 * premiums)
    models: list[Regression] = []
    levels = []
    for product, cost, count in zip(products, costs, counts, strict=True):
        growth, inflation = _configured_growth(product.terms, cost, count)
        pattern = _fit_pattern(product, rating.get(product.name, Factors()), cost.value)
        if pattern and pattern.peril_weight and prospects is not None:
            own = prospects[prospects["product"] == product.name]
            pattern = _beyond_profiles(pattern, own, customers, rating, month)
        share = (cost_only_shares or {}).get(product.name, 0.0)
        level = _measure_level(product, growth, inflation, share)
        if pattern:
            models += pattern.models
            level |= {
                "peril_weight": pattern.peril_weight,
                "premium_weight": pattern.premium_weight,
            }
        levels.append(level)
    return models, blend_levels(pd.DataFrame(levels), terms)


def _gather(
    cells: pd.DataFrame,
    losses: pd.DataFrame,
    customers: pd.DataFrame,
    risk_models: pd.DataFrame,
    rating: Rating,
    terms: Mapping[str, Terms],
    month: Month,
) -> list[_Product]:
    ends = to_days(cells["period_end"])
    latest = int(ends.max(initial=0))
    lead = 1 + (to_day(month.last_day) - latest) / DAYS_A_YEAR
    is_recent = (ends > latest - (_PERIODS - 0.5) * DAYS_A_YEAR) & (cells["reported_exposure"] > 0)
    totals = cells.groupby("product")[["claim_count", "expected_claims"]].sum()
    fitted = {t: regression.from_table(risk_models, t) for t in (FREQUENCY, SEVERITY, PREMIUM)}
    products = []
    for key, rows in with_customer_factors(cells[is_recent], customers, rating).groupby("product"):
        name, configured = str(key), terms.get(str(key), Terms())
        models = {target: found[name] for target, found in fitted.items() if name in found}
        known = losses[
            (losses["product"] == name) & losses["period_end"].isin(rows["period_end"].unique())
        ]
        is_event = known["event_day"].notna()
        history = CostHistory.of(
            rows, known[~is_event], models.get(PREMIUM), latest, configured.large_loss_cap
        )
        claims, expected = totals.loc[[name]].to_numpy(float)[0]
        mean = claims / expected if claims and expected else 1.0
        products.append(_Product(name, history, known[is_event], models, configured, mean, lead))
    return products


def _configured_growth(terms: Terms, cost: Slope, count: Slope) -> tuple[Slope, float]:
    """The growth of the whole cost, and that of a claim's amount, with the user's figures."""
    inflation, frequency = cost.value - count.value, count.value
    variance = cost.variance
    if terms.claims_inflation is not None:
        inflation, variance = np.log1p(terms.claims_inflation), count.variance
    if terms.frequency_trend is not None:
        frequency = np.log1p(terms.frequency_trend)
        variance = cost.variance if terms.claims_inflation is None else 0.0
    return Slope(inflation + frequency, variance), inflation


def _fit_pattern(product: _Product, rating: Factors, growth: float) -> CostPattern | None:
    """The cost over the tariff. For the holders it adds up to the uncorrected cost."""
    if not product.has_cost_model or not product.history.capped_cost.any():
        return None
    return CostPattern.fit(product.history, rating, product.name, growth, product.uncorrected_level)


def _beyond_profiles(
    pattern: CostPattern,
    prospects: pd.DataFrame,
    customers: pd.DataFrame,
    rating: Rating,
    month: Month,
) -> CostPattern:
    if len(prospects) < _ENOUGH_PROSPECTS:
        return pattern
    dated = prospects.assign(period_end=pd.Timestamp(month.last_day))
    rows = with_customer_factors(dated, customers, rating)
    return pattern.beyond(as_newcomers(rows, factors_of(pattern.models), Findings()))


def _measure_level(
    product: _Product, growth: Slope, inflation: float, cost_only_share: float
) -> dict[str, object]:
    """A product's row of `cost_levels`, before its loss ratio is blended with the others'."""
    history, terms, models = product.history, product.terms, product.models
    recent = recent_losses(history.losses)
    reported, ultimate = recent["claim_amount"].sum(), recent["ultimate"].sum()
    development = ultimate / reported if min(reported, ultimate) > 0 else 1.0
    ages = pd.Series(history.age[history.period[history.loss_row]], history.losses.index)
    years = product.lead + (ages[recent.index].mean() if len(recent) else 0)
    severity_factor = development * np.exp(inflation * years)
    cost_only_cost_share = np.nan_to_num(history.cost_only_cost_share, nan=cost_only_share)
    severity_factor *= (1 - cost_only_share) / max(1 - cost_only_cost_share, 1e-9)
    premium_factor = np.exp(history.premium_growth * product.lead)

    volume = history.deflated(growth.value).sum() * np.exp(-growth.value * product.lead)
    cost, total = history.cost.sum() / volume, max(history.losses["ultimate"].sum(), 1e-9)
    span = product.lead + np.average(history.age[history.period], weights=history.volume)
    development_variance = history.losses["development_variance"].sum() / total**2
    ultimate_factor, trend_factor, variance = 1.0, 1.0, 0.0
    if product.has_cost_model:
        ultimate_factor, variance = development, span**2 * growth.variance + development_variance
        trend_factor = 1 / (product.uncorrected_level * development * product.mean_profile)
    elif terms.severity is None and SEVERITY in models:
        ultimate_factor, trend_factor = development, severity_factor / development
        variance = years**2 * growth.variance
    elif terms.severity is None and terms.premium is None:  # the cost is a share of the premium
        is_set = terms.claims_inflation is not None or terms.frequency_trend is not None
        trend_factor = np.exp(growth.value * product.lead) if is_set else premium_factor
    elif product.is_half_supplied and terms.frequency_trend:
        trend_factor = (1 + terms.frequency_trend) ** span

    level = cost if product.has_cost_model else np.nan
    level_variance = history.level_variance(growth.value)
    if product.is_half_supplied:  # the other half may rest on few claims, and so is blended too
        level = product.uncorrected_level * product.mean_profile * ultimate_factor * trend_factor
        of_count = 1 / (history.rows["claim_count"].sum() + 0.5)
        level_variance = of_count if terms.severity else max(level_variance - of_count, 0)
        trend_factor /= level

    tariff = premium_factor if PREMIUM in models else terms.premium
    if tariff is None:  # a derived premium pays for the events too
        premium_factor = 1 + product.event_costs.sum() / (cost * volume) if cost > 0 else 1.0
        tariff = premium_factor * cost / terms.loss_ratio
    event_load, event_sd = _event_load(product, volume * tariff)
    is_trend_known = np.isfinite(history.cost_slope.variance) or terms.claims_inflation is not None
    return {
        "product": product.name,
        "claims": history.rows["claim_count"].sum(),
        "has_amounts": SEVERITY in models,
        "is_developed": history.losses["development_variance"].notna().any(),
        "is_trended": is_trend_known,
        "cost_trend": np.expm1(growth.value),
        "premium_trend": np.expm1(history.premium_growth),
        "ultimate_factor": ultimate_factor,
        "trend_factor": trend_factor,
        "premium_factor": 1.0 if terms.premium else premium_factor,
        "severity_factor": severity_factor * (1 + (event_load * tariff / cost if cost > 0 else 0)),
        "cost": level,
        "tariff": tariff if PREMIUM in models or terms.premium else np.nan,
        "level_variance": level_variance,
        "other_variance": variance,
        "event_days": product.events["event_day"].nunique(),
        "event_load": event_load,
        "event_load_sd": event_sd,
        "mean_profile": product.mean_profile,
        "cost_only_share": cost_only_share,
        "cost_only_cost_share": cost_only_cost_share,
        "peril_weight": 0.0,
        "premium_weight": 0.0,
    }


def _event_load(product: _Product, premium: float) -> tuple[float, float]:
    """Events' cost as a share of the premium, and the deviation of next year's from that.

    Over Y years with events that cost the shares sₑ of a year's premium, next year's share has the
    variance Σsₑ²/Y, and its estimate that over Y again.
    """
    terms, history = product.terms, product.history
    years = history.volume.sum() / np.bincount(history.period, history.volume).max()
    costs = product.event_costs
    shares = costs / (premium / years) if premium > 0 else 0 * costs
    load, variance = shares.sum() / years, (shares**2).sum() / years
    if terms.event_load is not None:
        scale = terms.event_load / load if load else 0
        return terms.event_load, float(np.sqrt(variance * scale))
    return float(load), float(np.sqrt(variance * (1 + 1 / years)))
