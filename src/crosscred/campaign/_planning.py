"""From the prospects and the rules to a decision for each, and the evidence for the choice."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from crosscred.campaign._candidates import Candidates
from crosscred.campaign._curves import profit_curves, profit_frontier
from crosscred.campaign._eligibility import DECISIONS, find_high_risks, find_obstacles
from crosscred.campaign._exploration import select_and_explore
from crosscred.campaign._limits import (
    configured_limits,
    equal_contacts,
    limits_table,
    refuse_conflict,
)
from crosscred.campaign._profit import PLAIN_OFFER, Profit, cost_profile
from crosscred.campaign._rivals import choose_rival
from crosscred.campaign._settings import Rules
from crosscred.campaign.selection import (
    NO_OFFER,
    Choice,
    Problem,
    Selection,
    count_offers,
)
from crosscred.columnar import Bools, Floats, Ints
from crosscred.core import Findings, Month, counted, listed

_PROFIT_CRITERIA = ("expected_profit", "mean_variance")
_WORST_FIFTH = 0.2


@dataclass(frozen=True, eq=False)
class Campaign:
    """The month's campaign. Without prospects every table is empty.

    Attributes:
        scores: Every prospect and product, with its decision.
        offers: Those of every arm.
        selection: One row, with the proven gap and the baseline.
        limits: Each limit's use and shadow price.
        curves: Cumulative profit by criterion.
        frontier: Profit against its standard deviation.
    """

    scores: pd.DataFrame = field(default_factory=pd.DataFrame)
    offers: pd.DataFrame = field(default_factory=pd.DataFrame)
    selection: pd.DataFrame = field(default_factory=pd.DataFrame)
    limits: pd.DataFrame = field(default_factory=pd.DataFrame)
    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    frontier: pd.DataFrame = field(default_factory=pd.DataFrame)


def plan(
    prospects: pd.DataFrame,
    offer_terms: pd.DataFrame,
    customers: pd.DataFrame,
    contacts: pd.DataFrame,
    *,
    month: Month,
    rules: Rules,
    findings: Findings,
    with_curves: bool = True,
) -> Campaign:
    """Choose the offers that are best by the criterion, within the limits.

    A lottery holds some customers out first. The list is chosen among the others, and the
    held-out ones who clear the same bar are the control group. So the two arms differ by chance
    alone, and the control group takes nothing from any limit.

    Raises:
        ConfigError: The limits cannot be met together, or a condition names no customer column.
    """
    if prospects.empty:
        return Campaign()
    candidates = Candidates.from_tables(prospects, offer_terms, month, rules.control_share)
    lacks_profit = prospects["premium"].isna().to_numpy()
    rules = _settle_criterion(rules, prospects["product"], lacks_profit, findings)
    reasons = find_obstacles(candidates, customers, contacts, month, rules, findings)
    reasons["no_profit_estimate"] = lacks_profit & (rules.criterion in _PROFIT_CRITERIA)
    is_eligible = ~np.any(list(reasons.values()), axis=0)
    reasons["high_risk"] = find_high_risks(candidates, is_eligible, rules)

    worth = candidates.worth_by_channel(rules.criterion, rules)
    values = candidates.spread(worth, is_eligible & ~reasons["high_risk"])
    limits = configured_limits(candidates, rules)
    problem = Problem(values[:, :, : candidates.reachable], rules.max_offers_per_customer, limits)
    refuse_conflict(problem, rules)
    selection, explored = select_and_explore(
        problem, candidates.ids, rules.exploration_share, month
    )
    if rules.exploration_share and (explored == NO_OFFER).all():
        findings.add(
            "no_exploration",
            "exploration_share is set, but the list or its limits leave no room for that.",
        )
    counts = count_offers(np.maximum(selection.choice, explored), len(candidates.channels))
    chosen, is_explored = _chosen_channels(candidates, values, selection, explored, rules)

    is_chosen, is_reachable = chosen != NO_OFFER, candidates.customer < candidates.reachable
    channel = np.where(is_chosen, chosen, worth.argmax(axis=0))
    chosen_worth = worth[channel, np.arange(len(channel))]
    offers_each = np.bincount(candidates.customer[is_chosen], minlength=len(candidates.ids))
    reasons |= {
        "unprofitable": ~is_chosen & (chosen_worth <= 0),
        "better_offer": ~is_chosen & (offers_each >= problem.per_customer)[candidates.customer],
        "over_limit": ~is_chosen,
        "control": ~is_reachable,
        "contact": ~is_explored,
        "explore": is_explored,
    }
    offers = candidates.through(channel).assign(is_required=(chosen_worth <= 0) & ~is_explored)
    profit = Profit.from_table(offers, is_thesis_variance=rules.is_thesis_variance)
    scores = _scores(candidates, offers, channel, profit, reasons)
    _report(scores, selection, findings)

    baseline = listed_offers = profit.take(is_chosen & is_reachable)
    if rules.criterion != "take_up":
        most_sales = replace(rules, criterion="take_up", exploration_share=0)
        as_many = equal_contacts(candidates, counts)
        rival = choose_rival(candidates, is_eligible, most_sales, as_many)
        baseline = rival.profit(candidates, rules)
    result = Campaign(
        scores,
        scores[is_chosen].rename(columns={"decision": "arm"}),
        _selection_table(rules, selection, listed_offers, baseline),
        limits_table(limits, counts, selection.shadow_prices),
    )
    if not with_curves:
        return result
    curves = profit_curves(
        candidates, profit, is_eligible & is_reachable, counts.sum(axis=0), rules
    )
    return replace(result, curves=curves, frontier=profit_frontier(candidates, problem, rules))


def _settle_criterion(
    rules: Rules, product: pd.Series, lacks_profit: Bools, findings: Findings
) -> Rules:
    if rules.criterion in _PROFIT_CRITERIA and lacks_profit.all():
        findings.add(
            "ranked_by_risk", "With no profit to rank by, prospects are ranked by risk profile."
        )
        rules = replace(rules, criterion="risk_profile")
    elif rules.criterion in _PROFIT_CRITERIA and lacks_profit.any():
        findings.add(
            "no_profit_estimate",
            f"No offers are made of {listed(sorted(product[lacks_profit].unique()))}: without a "
            "profit they cannot be weighed against the other products. Set premium or severity "
            'for them, or criterion = "risk_profile".',
        )
    ends = (rules.max_risk_profile, rules.exclude_worst_share, rules.max_contacts, rules.budget)
    if rules.criterion == "risk_profile" and all(end is None for end in ends):
        findings.add(
            "all_but_worst_fifth",
            "Nothing says where the ranking by risk ends, so each product's worst fifth is left "
            "out. Set max_contacts, budget, max_risk_profile or exclude_worst_share instead.",
        )
        rules = replace(rules, exclude_worst_share=_WORST_FIFTH)
    return rules


def _chosen_channels(
    candidates: Candidates, values: Floats, selection: Selection, explored: Choice, rules: Rules
) -> tuple[Ints, Bools]:
    """(N,) every arm's channels, and which are random. Control has no kind that the list lacks."""
    is_listed = count_offers(selection.choice, len(candidates.channels)) > 0
    held_out = np.where(is_listed[:, :, None], values[:, :, candidates.reachable :], -np.inf)
    control = selection.relaxation.apply(held_out, rules.max_offers_per_customer)
    pairs = candidates.product, candidates.customer
    choice = np.hstack([np.maximum(selection.choice, explored), control])
    is_explored = np.hstack([explored != NO_OFFER, np.zeros(control.shape, dtype=bool)])
    return choice[pairs].astype(np.int64), is_explored[pairs]


def _scores(
    candidates: Candidates,
    offers: pd.DataFrame,
    channel: Ints,
    profit: Profit,
    reasons: dict[str, Bools],
) -> pd.DataFrame:
    if_free = Profit.from_table(offers.assign(discount=1.0)).mean
    discount = np.asarray(offers.get("discount", 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):  # where nobody would buy
        break_even = (discount + (1 - discount) * profit.mean / (profit.mean - if_free)).clip(0, 1)
    decision = np.argmax([reasons[name] for name in DECISIONS], axis=0)
    return offers.assign(
        **{name: plain for name, plain in PLAIN_OFFER.items() if name not in offers},
        cost_profile=cost_profile(offers),
        cost_profile_sd=offers.get("cost_profile_sd", offers["risk_profile_sd"]),
        lifetime_value=profit.margin,
        channel=candidates.channels.take(channel),
        expected_profit=profit.mean,
        profit_variance=profit.variance,
        profit_without_contact=profit.forgone,
        break_even_discount=break_even,
        max_discount=np.fmin(candidates.max_discount, break_even),
        decision=pd.Index(list(DECISIONS), dtype="str").take(decision),
    )


def _selection_table(
    rules: Rules, selection: Selection, chosen: Profit, baseline: Profit
) -> pd.DataFrame:
    row = {
        "criterion": rules.criterion,
        "offers": len(chosen.take_up),
        "expected_sales": chosen.take_up.sum(),
        "expected_profit": chosen.mean.sum(),
        "objective": selection.total,
        "objective_bound": selection.bound,
        "gap": selection.gap,
        "baseline_sales": baseline.take_up.sum(),
        "baseline_profit": baseline.mean.sum(),
    }
    return pd.DataFrame([row])


def _report(scores: pd.DataFrame, selection: Selection, findings: Findings) -> None:
    if (selection.choice == NO_OFFER).all():
        decisions = scores["decision"].value_counts().sort_index()
        reason = f"Most often {DECISIONS[str(decisions.idxmax())]}"
        if "over_limit" in decisions:
            reason = "The budget or another limit leaves no room for any"
        findings.add(
            "empty_campaign",
            f"None of {counted(len(scores), 'possible offer')} is made. {reason}; "
            "campaign_funnel counts every reason.",
        )
