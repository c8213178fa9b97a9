"""Whether earlier campaigns are bringing what was forecast for their age, and what falls short."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc, gammaincc, ndtr, stdtr

from crosscred.campaign._outcomes import Outcomes
from crosscred.campaign._profit import Profit
from crosscred.columnar import ALL_PRODUCTS
from crosscred.core import Findings, Month, rounded

_FALSE_ALARM_RATE = 0.01
"""Over all comparisons of one month."""
_TOLERANCE = {"sales": 0.1, "uplift": 0.25, "premium": 0.05, "claims": 0.1, "cost": 0.1}
"""A smaller share of the forecast is within its own error."""
_FEW = 20
"""Buyers, or offers in an arm."""
_FEW_CALLS = 0.1
"""A control group that got this share of the list's calls no longer shows what they add."""
_WORDS = {
    "sales": "sales are {realised} where {expected} were due",
    "uplift": "sales beyond the control group's are {realised} where {expected} were due",
    "premium": "the buyers' annual premium is {realised} where {expected} was forecast",
    "claims": "the buyers have had {realised} claims where {expected} were due",
    "cost": "the buyers' claims have cost {realised} where {expected} was due",
}
_FOLLOWS_FROM = {"uplift": "sales", "cost": "claims"}
"""A figure is not named beside the one that explains it."""


@dataclass(frozen=True)
class _Gap:
    """One figure against its forecast. `chance` is that of a result at least so bad."""

    figure: str
    expected: float
    realised: float
    chance: float

    @property
    def is_large(self) -> bool:
        return abs(self.realised - self.expected) > _TOLERANCE[self.figure] * abs(self.expected)

    def describe(self, product: str) -> str:
        figures = {"realised": f"{self.realised:z,.0f}", "expected": rounded(self.expected)}
        words = _WORDS[self.figure].format(**figures)
        return words if product == ALL_PRODUCTS else f"on {product}, {words}"


def check_shortfall(
    campaigns: Mapping[Month, pd.DataFrame], outcomes: Outcomes, findings: Findings
) -> None:
    """Raise `campaign_shortfall`. Each campaign and product is tested, and so are all together.

    Args:
        campaigns: The followed offers of each recent month, with the sales that are due.
        outcomes: What they were followed with.
        findings: Receives one finding for each campaign that falls short.
    """
    groups = {f"The campaign of {month}": offers for month, offers in campaigns.items()}
    together = "Taken together, the recent campaigns"
    for label, offers, rate in _whole_and_parts(together, groups, _FALSE_ALARM_RATE):
        products = {str(product): rows for product, rows in offers.groupby("product")}
        short: dict[str, str] = {}
        for product, rows, limit in _whole_and_parts(ALL_PRODUCTS, products, rate):
            for gap in _measure(rows, outcomes):
                if gap.chance < limit / len(_WORDS) and gap.is_large:
                    short.setdefault(gap.figure, gap.describe(product))
        named = [words for figure, words in short.items() if _FOLLOWS_FROM.get(figure) not in short]
        if named:
            findings.add(
                "campaign_shortfall",
                f"{label} fell short of the forecast so far: {'; '.join(named)}. "
                "Treat this month's forecast with care until you know why.",
            )


def _whole_and_parts(
    name: str, parts: Mapping[str, pd.DataFrame], rate: float
) -> Iterator[tuple[str, pd.DataFrame, float]]:
    """Each with its share of a rate of false alarms. The whole has the most power, and half."""
    if len(parts) > 1:
        rate /= 2
        yield name, pd.concat(parts.values(), ignore_index=True), rate
    for label, rows in parts.items():
        yield label, rows, rate / len(parts)


def _measure(offers: pd.DataFrame, outcomes: Outcomes) -> Iterator[_Gap]:
    """Without a record of calls, few sales may only mean that nobody called.

    A yearly table does not say whether new cover came before the next list called the control
    group, so there the arms are compared only if the calls have answers.
    """
    called = offers[(offers["arm"] != "control") & (offers["contacts"] > 0)]
    if outcomes.has_contacts:
        yield from _measure_sales(called)
        if not (outcomes.is_yearly and called["is_open"].any()):
            yield from _measure_uplift(offers)
    buyers = called[called["sales"] > 0]
    yield from _measure_premium(buyers.dropna(subset=["premium", "written_premium"]))
    yield from _measure_claims(buyers[buyers["years"] > 0])


def _measure_sales(called: pd.DataFrame) -> Iterator[_Gap]:
    """By the binomial distribution with the same mean and variance."""
    chances = called["least_sales_due"]
    due, sales = chances.sum(), called["sales"].sum()
    if sales < due:
        rate = chances @ chances / due
        yield _Gap("sales", due, sales, betainc(due / rate - sales, sales + 1, 1 - rate))


def _measure_uplift(offers: pd.DataFrame) -> Iterator[_Gap]:
    contact, control = (offers[offers["arm"] == arm] for arm in ("contact", "control"))
    if min(len(contact), len(control)) < _FEW:
        return
    if control["contacts"].mean() >= _FEW_CALLS * contact["contacts"].mean():
        return
    due = contact["least_uplift_due"] @ contact["contacts"]
    with_call, without = contact["compared_sales"].sum(), control["compared_sales"].sum()
    extra = with_call - without * len(contact) / len(control)
    rate = (with_call + without + 1) / (len(contact) + len(control) + 2)
    variance = rate * (1 - rate) * len(contact) * (1 + len(contact) / len(control))
    yield _Gap("uplift", due, extra, ndtr((extra - due) / np.sqrt(variance)))


def _measure_premium(buyers: pd.DataFrame) -> Iterator[_Gap]:
    """By Student's t. Low premiums also vary less, so their spread is scaled to the forecast."""
    forecast, written = buyers["premium"] * (1 - buyers["discount"]), buyers["written_premium"]
    due, paid = forecast.sum(), written.sum()
    if len(buyers) >= _FEW and paid < due:
        spread = (written * due / paid - forecast).std() if paid else 0.0
        error = max(spread, 1e-9) * np.sqrt(len(buyers))
        yield _Gap("premium", due, paid, stdtr(len(buyers) - 1, (paid - due) / error))


def _measure_claims(buyers: pd.DataFrame) -> Iterator[_Gap]:
    """Events strike all buyers at once, so their part may well be twice its load, or nothing."""
    years = buyers["years"].to_numpy(float)
    so_far = Profit.from_table(buyers).over(years)
    event_cost = years * buyers["event_cost"].to_numpy(float)
    events = np.nansum(event_cost / so_far.severity)
    due, claims = so_far.claims.sum() + events, buyers["claims"].sum()
    variance = due + (so_far.claims_sd**2).sum() + events**2
    yield _Gap("claims", due, claims, _chance_of_as_much(claims - 0.5, due, variance))
    if len(buyers) >= _FEW:
        yield from _measure_cost(buyers, so_far, event_cost.sum())


def _measure_cost(buyers: pd.DataFrame, so_far: Profit, event_cost: float) -> Iterator[_Gap]:
    """Test the total, and also the amounts given their number, which shows dear claims sooner.

    One large loss says little of the forecast, so the dearest buyer counts as the next dearest.
    """
    cost, due = buyers["claims_cost"], float(so_far.claims @ so_far.severity) + event_cost
    if not cost.sum() > due:
        return
    capped = cost.clip(upper=cost.nlargest(2).min()).sum()
    of_total = _chance_of_as_much(capped, due, so_far.loss_variance.sum() + event_cost**2)
    usual = buyers["claims"] * so_far.severity
    seen_variance = ((cost * usual.sum() / cost.sum() - usual) ** 2).sum()
    variance = max(seen_variance, buyers["claims"] @ so_far.severity_variance, 1e-9)
    of_amounts = _chance_of_as_much(capped, usual.sum(), variance + event_cost**2)
    yield _Gap("cost", due, cost.sum(), 2 * min(of_total, of_amounts))


def _chance_of_as_much(realised: float, mean: float, variance: float) -> float:
    """By the gamma distribution, since a few claims are far from normal."""
    if not realised > mean > 0:
        return 1.0
    return float(gammaincc(mean**2 / variance, realised * mean / variance))
