"""What other criteria, lengths of list and aversions to risk would bring."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from crosscred.arrays import Bools, Floats, Ints
from crosscred.campaign._candidates import Candidates
from crosscred.campaign._profit import Profit
from crosscred.campaign._rules import Criterion, Rules
from crosscred.selection import NO_OFFER, Problem, relax, respond, sample

_CURVE_STEPS = 100
_FRONTIER_STEPS = 10
_FRONTIER_CUSTOMERS = 50_000
_FRONTIER_TOLERANCE = 1e-3


def profit_curves(
    candidates: Candidates, profit: Profit, is_allowed: Bools, rules: Rules
) -> pd.DataFrame:
    """Cumulative sums down each criterion's ranking, with no limit but the one per customer."""
    mean, variance = profit.mean, profit.variance
    has_profit = not np.isnan(mean[is_allowed]).any()
    pairs = np.full((len(candidates.products), len(candidates.ids)), -1)
    allowed = np.flatnonzero(is_allowed)
    pairs[candidates.product[allowed], candidates.customer[allowed]] = allowed
    curves = []
    for criterion in get_args(Criterion) if has_profit else ("risk_profile", "take_up"):
        worth = candidates.worth(profit, criterion, rules.risk_aversion)
        rows = _rank(pairs, worth, rules.max_offers_per_customer)
        lengths = np.unique(np.linspace(0, len(rows), _CURVE_STEPS + 1).round().astype(np.int64))
        sales, total, spread = (
            np.append(0, np.cumsum(figure[rows]))[lengths]
            for figure in (profit.take_up, mean, variance)
        )
        curve = {
            "criterion": criterion,
            "offers": lengths,
            "expected_sales": sales,
            "expected_profit": total if has_profit else np.nan,
            "profit_sd": np.sqrt(spread) if has_profit else np.nan,
        }
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves, ignore_index=True)


def profit_frontier(candidates: Candidates, problem: Problem, rules: Rules) -> pd.DataFrame:
    """The best μ − ξv within the limits, for ξ from zero to where almost no offer is left.

    Each point is the relaxation's, which is within a few offers of the exact one. A large book is
    represented by a sample of its customers.
    """
    part = sample(problem, _FRONTIER_CUSTOMERS)
    few, scale = candidates.first(part.customers), problem.customers / max(part.customers, 1)
    profits = [few.profit(channel, rules) for channel in range(len(few.channels))]
    every = np.ones(len(few.product), dtype=bool)
    mean = few.spread(np.array([profit.mean for profit in profits]), every)
    variance = few.spread(np.array([profit.variance for profit in profits]), every)
    is_allowed = np.isfinite(part.values)
    mean, variance = np.where(is_allowed, mean, -np.inf), np.where(is_allowed, variance, 0)
    pays = (mean > 0) & (variance > 0)
    if not pays.any() or np.isnan(mean).any():
        return pd.DataFrame()
    low, high = np.quantile(mean[pays] / variance[pays], [0.25, 0.99])
    points = []
    for aversion in sorted({0.0, rules.risk_aversion, *np.geomspace(low, high, _FRONTIER_STEPS)}):
        trial = replace(part, values=mean - aversion * variance)
        choice = relax(trial, _FRONTIER_TOLERANCE).apply(trial.values, trial.per_customer)
        is_chosen = choice[:, None] == np.arange(len(few.channels))[:, None]
        points.append(
            {
                "risk_aversion": aversion,
                "offers": round(scale * is_chosen.sum()),
                "expected_profit": scale * mean[is_chosen].sum(),
                "profit_sd": np.sqrt(scale * variance[is_chosen].sum()),
            }
        )
    return pd.DataFrame(points)


def _rank(pairs: Ints, worth: Floats, per_customer: int) -> Ints:
    """Each customer's best pairs, by falling worth and else in the customers' random order.

    Args:
        pairs: (K, I) each allowed pair's position in `worth`, or -1.
        worth: (N,).
        per_customer: How many to keep of each customer's.
    """
    is_allowed = pairs >= 0
    values = np.where(is_allowed, worth[pairs], -np.inf)
    below_all = np.full((len(pairs), 1), values[is_allowed].min(initial=0) - 1)
    choice, _ = respond(values[:, None], below_all, per_customer)
    kept = pairs.T[choice.T != NO_OFFER]
    return np.asarray(kept[np.argsort(-worth[kept], kind="stable")])
