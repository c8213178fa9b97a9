"""The profit's bridge: from the uncorrected estimate, through each correction, to the forecast."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred.campaign._candidates import Candidates
from crosscred.campaign._eligibility import OBSTACLES
from crosscred.campaign._rivals import choose_rival, profit_without_scores, totals_by_product
from crosscred.campaign._settings import Rules
from crosscred.columnar import ALL_PRODUCTS, Floats
from crosscred.core import Month

BRIDGE_STEPS = {
    "uncorrected": "Plain fits on holders, and the list that they would choose",
    "shrunk_costs": "Costs depart from the tariff only where the claims prove it",
    "ultimate_amounts": "Young claims are developed to their ultimate cost",
    "trend": "Costs and premiums are carried to the coming year",
    "shrunk_level": "A product's loss ratio is blended with the book's, or with yours",
    "cost_profiles": "A customer's cost follows their claims' size too, and not only their number",
    "events": "Storms and other events come back as a load",
    "newcomer_premium": "A buyer pays what first terms have been charged",
    "buyers": "Buyers claim as past buyers did",
    "shrunk_take_up": "Take-up counts every sale that followed, and its noise is shrunk",
    "uplift": "Sales that would have come without a contact are taken off",
    "new_selection": "The list is chosen again, with the corrected figures",
}
"""Every step in order, with its meaning. All but the last value the uncorrected list."""

_COST_FACTORS = {
    "ultimate_amounts": "ultimate_factor",
    "trend": "trend_factor",
    "shrunk_level": "level_factor",
}
_OF_COST_PROFILES = ["cost_profile", "cost_profile_sd", "cost_only_share"]
_NEUTRAL_TERMS = {
    "events": {"event_load": 0.0},
    "newcomer_premium": {"first_year_ratio": 1.0},
    "buyers": {"buyer_ratio": 1.0, "unasked_ratio": 1.0},
    "shrunk_take_up": {"uplift_odds_ratio": 1.0},
    "uplift": {"configured_without_contact": 0.0},
}


class Bridge(NamedTuple):
    """The bridge, and the worth of the best list without risk profiles."""

    profit_bridge: pd.DataFrame
    unscored_profit: pd.DataFrame


def build_bridge(
    prospects: pd.DataFrame,
    offer_terms: pd.DataFrame,
    cost_levels: pd.DataFrame,
    scores: pd.DataFrame,
    *,
    month: Month,
    rules: Rules,
) -> Bridge:
    """Choose the two lists that the forecast is compared with, and value them.

    Args:
        prospects: That table.
        offer_terms: That table.
        cost_levels: That table.
        scores: The decision and the expected profit of each prospect, in the same order.
        month: Today.
        rules: Those of the campaign, with the criterion that it used.
    """
    if not (has_profit := scores["expected_profit"].notna()).any():
        return Bridge(pd.DataFrame(), pd.DataFrame())
    candidates = Candidates.from_tables(prospects, offer_terms, month, rules.control_share)
    levels = cost_levels.set_index("product").reindex(candidates.products)
    is_eligible = ~scores["decision"].isin(OBSTACLES).to_numpy()
    is_allowed = is_eligible & (scores["decision"] != "high_risk").to_numpy()

    first = choose_rival(_after("uncorrected", candidates, levels), is_allowed, rules)
    chosen, (*corrections, last) = candidates.of_pairs(first.is_chosen), BRIDGE_STEPS
    totals = {
        step: totals_by_product(
            chosen, chosen.product, _after(step, chosen, levels).profit(first.channel, rules)
        )
        for step in corrections
    }
    listed = scores[scores["decision"].isin(["contact", "explore"])]
    totals[last] = listed.groupby("product")["expected_profit"].sum(skipna=False)
    totals[last] = totals[last].reindex(totals["uncorrected"].index, fill_value=0.0)
    totals[last][ALL_PRODUCTS] = listed["expected_profit"].sum(skipna=False)
    bridge = pd.concat(totals, names=["step", "product"]).reset_index(name="expected_profit")
    by_product = bridge.groupby("product")["expected_profit"]
    bridge = bridge.assign(step_number=by_product.cumcount() + 1, change=by_product.diff())
    if not has_profit.to_numpy()[is_eligible].all():
        return Bridge(bridge, pd.DataFrame())
    unscored = profit_without_scores(candidates, is_eligible, rules).rename_axis("product")
    return Bridge(bridge, unscored.reset_index(name="profit_without_scores"))


def _after(step: str, candidates: Candidates, levels: pd.DataFrame) -> Candidates:
    """The candidates with the corrections up to this step, by undoing each later one."""
    names = list(BRIDGE_STEPS)
    later = names[names.index(step) + 1 :]
    prospects, terms = candidates.prospects, dict(candidates.terms)

    def of_product(column: str) -> Floats:
        return np.asarray(levels[column].fillna(1).to_numpy(float)[candidates.product])

    severity, premium = prospects["severity"], prospects["standard_premium"]
    follows_cost = levels["tariff"].isna().to_numpy()[candidates.product]
    for name in later:
        terms |= {
            term: np.full_like(terms[term], value)
            for term, value in _NEUTRAL_TERMS.get(name, {}).items()
        }
        if name in _COST_FACTORS:
            factor = of_product(_COST_FACTORS[name])
            of_premium = of_product("premium_factor") if name == "trend" else 1.0
            severity = severity / factor
            premium = premium / np.where(follows_cost, factor, of_premium)
    if "shrunk_costs" in later:
        severity, premium = prospects["uncorrected_severity"], prospects["uncorrected_premium"]
    changed = {
        "severity": severity,
        "severity_variance": prospects["severity_variance"]
        * (severity / prospects["severity"]) ** 2,
    }
    if "cost_profiles" in later:
        prospects = prospects.drop(columns=_OF_COST_PROFILES, errors="ignore")
    if "newcomer_premium" in later:
        changed["premium"] = premium
    if "shrunk_take_up" in later:
        changed["take_up"] = prospects["uncorrected_take_up"]
        terms["odds_ratio"] = terms["uncorrected_odds_ratio"]
    return replace(candidates, prospects=prospects.assign(**changed), terms=terms)
