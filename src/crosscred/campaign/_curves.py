"""What other criteria, lengths of list and aversions to risk would bring."""

from typing import get_args

import numpy as np
import pandas as pd

from crosscred.arrays import Bools, Floats, Ints
from crosscred.campaign._candidates import Candidates
from crosscred.campaign._profit import Profit
from crosscred.campaign._rules import Criterion, Rules
from crosscred.selection import NO_OFFER, respond

_CURVE_STEPS = 100
_FRONTIER_STEPS = 12


def profit_curves(
    candidates: Candidates, profit: Profit, is_allowed: Bools, rules: Rules
) -> pd.DataFrame:
    """Cumulative sums down each criterion's ranking, with no limit but the one per customer."""
    mean, variance = profit.mean, profit.variance
    has_profit = not np.isnan(mean[is_allowed]).any()
    ranking = _Ranking(candidates, is_allowed, rules.max_offers_per_customer)
    curves = []
    for criterion in get_args(Criterion) if has_profit else ("risk_profile", "take_up"):
        rows = ranking.best_first(candidates.worth(profit, criterion, rules.risk_aversion))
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


def profit_frontier(
    candidates: Candidates, profit: Profit, is_allowed: Bools, rules: Rules, most_offers: int | None
) -> pd.DataFrame:
    """The offers with the largest positive μ − ξv, for ξ from zero to where almost none is left."""
    mean, variance = profit.mean, profit.variance
    pays = is_allowed & (mean > 0) & (variance > 0)
    if not pays.any():
        return pd.DataFrame()
    low, high = np.quantile(mean[pays] / variance[pays], [0.1, 0.99])
    ranking = _Ranking(candidates, is_allowed & (mean > 0), rules.max_offers_per_customer)
    points = []
    for aversion in sorted({0.0, rules.risk_aversion, *np.geomspace(low, high, _FRONTIER_STEPS)}):
        worth = mean - aversion * variance
        rows = ranking.kept(worth)
        rows = rows[worth[rows] > 0]
        if most_offers is not None and most_offers < len(rows):
            rows = rows[np.argpartition(-worth[rows], most_offers)[:most_offers]]
        points.append((aversion, len(rows), mean[rows].sum(), np.sqrt(variance[rows].sum())))
    return pd.DataFrame(points, columns=["risk_aversion", "offers", "expected_profit", "profit_sd"])


class _Ranking:
    """Ranks the allowed pairs, after keeping only each customer's best."""

    def __init__(self, candidates: Candidates, is_allowed: Bools, per_customer: int) -> None:
        rows = np.full((len(candidates.products), len(candidates.ids)), -1)
        product, customer = candidates.product[is_allowed], candidates.customer[is_allowed]
        rows[product, customer] = np.flatnonzero(is_allowed)
        self._rows = np.ascontiguousarray(rows[:, (rows >= 0).any(axis=0)])
        self._per_customer = per_customer

    def kept(self, worth: Floats) -> Ints:
        """The pairs that are among their customer's best, in the random order of customers."""
        values = np.where(self._rows >= 0, worth[self._rows], -np.inf)
        floor = values[self._rows >= 0].min(initial=0) - 1
        choice, _ = respond(values[:, None], np.full((len(values), 1), floor), self._per_customer)
        return np.asarray(self._rows.T[choice.T != NO_OFFER])

    def best_first(self, worth: Floats) -> Ints:
        """Those pairs, by falling worth."""
        rows = self.kept(worth)
        return rows[np.argsort(-worth[rows], kind="stable")]
