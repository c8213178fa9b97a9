"""What came of earlier campaigns: expected against realised, and contact against control."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crosscred.campaign._outcomes import Outcomes, Pairs
from crosscred.campaign._profit import PLAIN_OFFER, Profit, cost_profile
from crosscred.campaign._shortfall import check_shortfall
from crosscred.columnar import ALL_PRODUCTS, PAIR, Floats
from crosscred.core import DAYS_A_YEAR, EarlierReleases, Findings, Month, Z, counted, listed

_OFFER_COLUMNS = (
    "customer_id",
    "product",
    "arm",
    "risk_profile",
    "risk_profile_sd",
    "expected_claims",
    "severity",
    "severity_variance",
    "premium",
    "expense_ratio",
    "acquisition_cost",
    "discount",
    "servicing_expense",
    "take_up",
    "contact_cost",
    "take_up_without_contact",
    "buyer_ratio",
    "event_cost",
    "cost_only_share",
    "cost_profile",
)
"""What `evaluate` needs of an earlier month's campaign table. It follows the first year only.

The earliest releases lack the last five.
"""
_MONTHS_FOLLOWED = 24
_MONTHS_JUDGED = 15
"""A shortfall is raised until a campaign's buyers have had their first year."""
_FEW_CALLS = 0.1


class ResponseWindow(NamedTuple):
    """For how long after its month a campaign may be credited with a contact or a sale."""

    months: int


def followed_campaigns(earlier: EarlierReleases, month: Month) -> dict[Month, pd.DataFrame]:
    """The offers of each earlier month that is still followed."""
    recent = [past for past in earlier.months if past >= month.shifted(-_MONTHS_FOLLOWED)]
    return {past: earlier.read(past, "campaign").filter(_OFFER_COLUMNS) for past in recent}


def evaluate(
    campaigns: Mapping[Month, pd.DataFrame],
    outcomes: Outcomes,
    response_months: int,
    findings: Findings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results of the offers that were made, and the effects against the control group.

    A campaign answers for contacts and sales from its month's end until `response_months` have
    passed or the next campaign is published. The next may call its control group, so a longer
    window would blur the comparison. Against its own forecast, a call without an answer has the
    whole response time, since only new cover can show its sale.

    Args:
        campaigns: The campaign table of each earlier month.
        outcomes: What is known today.
        response_months: The longest window.
        findings: Receives what had to be assumed.
    """
    months = sorted(month for month, offers in campaigns.items() if len(offers))
    if not months:
        return pd.DataFrame(), pd.DataFrame()
    if not outcomes.has_contacts:
        findings.add(
            "contacts_unknown",
            "With no contacts table, the results of earlier campaigns take every offer on their "
            "lists as made, and every new policy that followed as a sale.",
        )
    offered = pd.concat([campaigns[month][PAIR] for month in months])
    pairs = Pairs(pd.Index(offered["customer_id"].unique()), pd.Index(offered["product"].unique()))
    numbers = np.split(pairs.number(offered), np.cumsum([len(campaigns[m]) for m in months]))
    outcomes, results, effects, recent = outcomes.about(pairs, months[0]), [], [], {}
    for month, following, pair in zip(months, [*months[1:], outcomes.month], numbers, strict=False):
        last = min(month.shifted(response_months), following)
        if outcomes.known_until <= month.last_day:
            continue
        numbered = campaigns[month].assign(pair=pair)
        compared = followed = _with_sales_due(
            outcomes.follow(numbered, month, last), response_months
        )
        if (compared["is_open"] & compared["days_followed"].notna()).any():
            followed = outcomes.follow(numbered, month, last, response_months)
            followed = _with_sales_due(followed, response_months)
        if month >= outcomes.month.shifted(-_MONTHS_JUDGED):
            recent[month] = followed.assign(
                compared_sales=compared["sales"], least_uplift_due=compared["least_uplift_due"]
            )
        if uncovered := int((followed["sales"].gt(0) & followed["years"].eq(0)).sum()):
            findings.add(
                "sales_without_cover",
                f"The campaign of {month} has {counted(uncovered, 'sale')} with no cover in the "
                "sources yet. Its profit so far has their contact cost, and no premium.",
            )
        for product, offers in [*followed.groupby("product"), (ALL_PRODUCTS, followed)]:
            place = {"campaign_month": str(month), "product": product}
            results += [place | row for row in _against_expected(offers)]
            effects += [place | row for row in _against_control(compared.loc[offers.index])]
    _report_calls(effects, findings)
    check_shortfall(recent, outcomes, findings)
    return pd.DataFrame(results), pd.DataFrame(effects)


def _with_sales_due(offers: pd.DataFrame, response_months: int) -> pd.DataFrame:
    """Add the chance of a sale by now, and the least that it and the uplift should be.

    Sales without a contact come evenly over the response time, and an answer settles the offer's
    own at once. Without an answer they are expected to come evenly too. But the call may be later
    than the log says, and cover later than the sale, so the least has them gather pace slowly.
    """
    plain = {name: value for name, value in PLAIN_OFFER.items() if name not in offers}
    offers = offers.assign(**plain, cost_profile=cost_profile(offers))
    elapsed = offers["days_followed"] / (response_months * DAYS_A_YEAR / 12)
    share = elapsed.clip(upper=1).fillna(1)
    pace = share.where(offers["is_open"], 1)
    unasked = offers["take_up_without_contact"] * share
    uplift = offers["take_up"] - offers["take_up_without_contact"]
    least_uplift = np.minimum(uplift * pace**2, uplift * pace)
    return offers.assign(
        sales_due=(unasked + uplift * pace).clip(lower=0),
        least_sales_due=(unasked + least_uplift).clip(lower=0),
        least_uplift_due=least_uplift,
    )


def _report_calls(effects: list[dict[str, Any]], findings: Findings) -> None:
    """The arms can be compared only if the one was called and the other was not."""
    calls = [
        row for row in effects if (row["product"], row["metric"]) == (ALL_PRODUCTS, "contacts")
    ]
    if months := [row["campaign_month"] for row in calls if not row["contact_mean"]]:
        findings.add(
            "list_not_called",
            f"The contacts table has no call to the list of {listed(months)} in its time, so "
            "there are no results. If it was called, bring the contacts up to date.",
        )
    if months := [row["campaign_month"] for row in calls if row["control_mean"] > _FEW_CALLS]:
        findings.add(
            "control_contacted",
            f"Over {_FEW_CALLS:.0%} of the control group of {listed(months)} was contacted, as "
            "happens when an older list is still being worked. The effects there are too small.",
        )


def _against_expected(offers: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Each figure with the range in which it should fall 19 times in 20 if the scores are right.

    Claims are judged on the cover that the buyers really had. For the profit, a sale is expected
    to have run for as long as the actual ones have on average.
    """
    called = offers[(offers["arm"] != "control") & (offers["contacts"] > 0)]
    if called.empty:
        return
    due = called.assign(take_up=called["sales_due"], take_up_without_contact=0.0)
    yearly, years = Profit.from_table(due), called["years"].to_numpy(float)
    is_sold = called["sales"].to_numpy(bool)
    claims = yearly.over(years)
    events = np.nan_to_num(years * called["event_cost"] / yearly.severity)
    so_far = yearly.over(np.full(len(called), years[is_sold].mean() if is_sold.any() else 0))
    moments: dict[str, tuple[Floats, Floats]] = {
        "sales": (yearly.take_up, yearly.take_up * (1 - yearly.take_up)),
        "claims": (claims.claims + events, claims.claims + events + claims.claims_sd**2),
        "profit": (so_far.mean, so_far.variance),
    }
    for metric, (mean, variance) in moments.items():
        expected, half_width = mean.sum(), Z * np.sqrt(variance.sum())
        realised = called[metric].sum(skipna=False)
        if np.isfinite(expected + realised):
            yield {
                "metric": metric,
                "contacts": len(called),
                "expected": expected,
                "expected_low": expected - half_width
                if metric == "profit"
                else max(expected - half_width, 0),
                "expected_high": expected + half_width,
                "realised": realised,
            }


def _against_control(offers: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Whole arms, whoever was reached in the end: only those were drawn at random."""
    arms = [offers[offers["arm"] == arm] for arm in ("contact", "control")]
    if min(len(arm) for arm in arms) < 2:
        return
    for metric in ("contacts", "sales", "claims", "profit"):
        contact, control = (arm[metric].to_numpy(float) for arm in arms)
        effect = contact.mean() - control.mean()
        size = _size_of_one(offers, metric)
        half_width = Z * np.sqrt(
            _variance_of_mean(contact, size) + _variance_of_mean(control, size)
        )
        if np.isfinite(effect):
            yield {
                "metric": metric,
                "offers": len(contact),
                "control_offers": len(control),
                "contact_mean": contact.mean(),
                "control_mean": control.mean(),
                "effect": effect,
                "effect_low": effect - half_width,
                "effect_high": effect + half_width,
            }


def _size_of_one(offers: pd.DataFrame, metric: str) -> float:
    """The mean square that one more contact, sale, claim or buyer would add."""
    if metric != "profit":
        return 1.0
    sold = offers["sales"].to_numpy(bool)
    buyers = Profit.from_table(offers).over(offers["years"].to_numpy(float)).take(sold)
    return float((buyers.margin**2 + buyers.loss_variance).mean()) if sold.any() else 0.0


def _variance_of_mean(values: Floats, size_of_one: float) -> float:
    """With one imagined event, so that a small arm without any does not look certain."""
    return float((values.var(ddof=1) + size_of_one / len(values)) / len(values))
