"""Lists that the campaign is compared with, chosen within the same limits."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crosscred.campaign._candidates import Candidates
from crosscred.campaign._exploration import select_and_explore
from crosscred.campaign._limits import configured_limits
from crosscred.campaign._profit import Profit
from crosscred.campaign._settings import Rules
from crosscred.campaign.selection import NO_OFFER, Limit, Problem
from crosscred.columnar import ALL_PRODUCTS, Bools, Ints


@dataclass(frozen=True, eq=False)
class Rival:
    """Another list from the same pairs.

    Attributes:
        is_chosen: (N,) its pairs.
        channel: Their channels.
    """

    is_chosen: Bools
    channel: Ints

    def profit(self, candidates: Candidates, rules: Rules) -> Profit:
        """Its offers, valued with these candidates' figures."""
        return candidates.of_pairs(self.is_chosen).profit(self.channel, rules)


def choose_rival(
    candidates: Candidates, is_allowed: Bools, rules: Rules, further: tuple[Limit, ...] = ()
) -> Rival:
    """Return the list that these rules and figures give, within any further limits too."""
    values = candidates.spread(candidates.worth_by_channel(rules.criterion, rules), is_allowed)
    limits = (*configured_limits(candidates, rules), *further)
    problem = Problem(values[:, :, : candidates.reachable], rules.max_offers_per_customer, limits)
    selection, explored = select_and_explore(
        problem, candidates.ids, rules.exploration_share, candidates.month
    )
    choice = np.full((len(candidates.products), len(candidates.ids)), NO_OFFER)
    choice[:, : candidates.reachable] = np.maximum(selection.choice, explored)
    channel = choice[candidates.product, candidates.customer]
    return Rival(channel != NO_OFFER, channel[channel != NO_OFFER])


def profit_without_scores(candidates: Candidates, is_allowed: Bools, rules: Rules) -> pd.Series:
    """By product: what the list is worth that the same economics choose with no risk profiles.

    It is chosen as if every prospect were average, and valued with all that is known of them.
    """
    prospects = candidates.prospects
    profiles = prospects.filter(["risk_profile", "cost_profile"])
    unscored = prospects.assign(
        **profiles.groupby(candidates.product).transform("mean"),
        **{
            name: prospects[f"unscored_{name}"]
            for name in ("premium", "take_up", "take_up_without_contact")
        },
    )
    if rules.criterion == "risk_profile":
        rules = replace(rules, criterion="expected_profit")
    rival = choose_rival(replace(candidates, prospects=unscored), is_allowed, rules)
    return totals_by_product(
        candidates, candidates.product[rival.is_chosen], rival.profit(candidates, rules)
    )


def totals_by_product(candidates: Candidates, product: Ints, profit: Profit) -> pd.Series:
    """The offers' expected profit for each of the candidates' products, and for all."""
    sums = np.bincount(product, profit.mean, len(candidates.products))
    return pd.Series([*sums, sums.sum()], pd.Index([*candidates.products, ALL_PRODUCTS]), float)
