"""The ordered Lorenz curve, the ratio Gini and the mini-max table (Verschuren 2021, 2.3).

The table sets every premium against every other, as Frees, Meyers and Cummings do.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from crosscred.columnar import Floats, Ints

_CURVE_POINTS = 51
_DIGITS = 9
"""Indices that agree to so many decimals are equal."""


@dataclass(frozen=True)
class Estimate:
    """A figure and its standard error."""

    value: float
    standard_error: float


def ordered_lorenz(losses: Floats, benchmark: Floats, alternative: Floats) -> tuple[Floats, Floats]:
    """Shares of the benchmark's premium and of the losses, from the lowest relativity upward."""
    step = _steps(benchmark, alternative)
    return _cumulative_share(step, benchmark), _cumulative_share(step, losses)


def ratio_gini(losses: Floats, benchmark: Floats, alternative: Floats) -> Estimate:
    """Twice the area between the diagonal and the ordered Lorenz curve.

    Risks are ordered by the relativity alternative / benchmark, and equal ones make one step.
    All arguments are (n,). The benchmark must be positive, and there must be some loss.

    The index is positive if the alternative finds risks that the benchmark misprices. Its standard
    error is the asymptotic one for independent risks, written as the norm of their influence.
    """
    return next(_indices(_steps(benchmark, alternative), losses, benchmark))


def _indices(step: Ints, losses: Floats, *benchmarks: Floats) -> Iterator[Estimate]:
    """Each benchmark's Gini index, with the risks in the order of these steps."""
    loss = losses / losses.sum()
    loss_below = _share_below(step, loss)
    for benchmark in benchmarks:
        if not step.any():
            yield Estimate(0.0, 0.0)
            continue
        premium = benchmark / benchmark.sum()
        area = premium @ loss_below
        influence = premium * (loss_below - area) + loss * (1 - area - _share_below(step, premium))
        yield Estimate(float(1 - 2 * area), float(2 * np.linalg.norm(influence)))


def _share_below(step: Ints, shares: Floats) -> Floats:
    """For each risk, the shares of the lower steps and half of those of its own."""
    pooled = np.bincount(step, shares)
    return np.asarray((np.cumsum(pooled) - pooled / 2)[step])


def _steps(benchmark: Floats, alternative: Floats) -> Ints:
    """Rank the relativities. Those that differ only by rounding share a rank."""
    relativity = alternative / np.maximum(benchmark, 1e-100)  # a fit can underflow to 0
    order = np.argsort(relativity)
    ordered = relativity[order]
    step = np.empty(len(order), dtype=np.int64)
    step[order] = np.cumsum(np.diff(ordered, prepend=ordered[:1]) > 1e-12 * ordered)
    return step


def _cumulative_share(step: Ints, amounts: Floats) -> Floats:
    cumulative = np.concatenate([[0], np.cumsum(np.bincount(step, amounts))])
    return np.asarray(cumulative / cumulative[-1])


def minimax(losses: Floats, premiums: Mapping[str, Floats]) -> pd.DataFrame:
    """The mini-max table: the winner is the benchmark on which the best rival gains least.

    Args:
        losses: What the customers claimed, (n,).
        premiums: By model; two or more, all positive, (n,).

    Returns:
        A row for each benchmark and alternative with ratio_gini, its standard_error, and
        is_strongest. Beside it the benchmark's simple_gini, against one premium for everyone, with
        simple_gini_standard_error, and is_minimax. Of equals, the first is the winner.
    """
    ginis = {}
    for first, second in combinations(premiums, 2):
        pair = premiums[first], premiums[second]
        ginis[first, second], backward = _indices(_steps(*pair), losses, *pair)
        # With the roles exchanged the order is reversed, which turns the index's sign.
        ginis[second, first] = Estimate(0 - backward.value, backward.standard_error)
    flat = np.ones(len(losses))
    simple = {name: ratio_gini(losses, flat, premium) for name, premium in premiums.items()}
    table = pd.DataFrame(
        {
            "ratio_gini": ginis[name, other].value,
            "standard_error": ginis[name, other].standard_error,
            "benchmark": name,
            "alternative": other,
            "simple_gini": simple[name].value,
            "simple_gini_standard_error": simple[name].standard_error,
        }
        for name, other in permutations(premiums, 2)
    )
    gains = table["ratio_gini"].round(_DIGITS)
    strongest = gains.groupby(table["benchmark"], sort=False).idxmax()
    table.insert(4, "is_strongest", table.index.isin(strongest))
    winner = gains[strongest].set_axis(strongest.index).idxmin()
    return table.assign(is_minimax=table["benchmark"] == winner)


def lorenz_curves(losses: Floats, premiums: Mapping[str, Floats], benchmark: str) -> pd.DataFrame:
    """Each other model's ordered Lorenz curve, at every 2% of the benchmark's premium."""
    shares, base = np.linspace(0, 1, _CURVE_POINTS), premiums[benchmark]
    return pd.concat(
        pd.DataFrame(
            {
                "model": name,
                "premium_share": shares,
                "loss_share": np.interp(shares, *ordered_lorenz(losses, base, premium)),
            }
        )
        for name, premium in premiums.items()
        if name != benchmark
    )
