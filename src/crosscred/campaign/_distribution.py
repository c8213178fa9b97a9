"""The distribution of a campaign's total profit, by inverting its characteristic function."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import log1p

from crosscred.arrays import Floats
from crosscred.campaign._profit import Profit

_Complex = NDArray[np.complex128]

_MOST_OFFERS = 1000
"""A larger campaign is represented by this many of its offers."""
_WORK = 2**18
"""Offers times grid points: the fewer the offers, the finer the grid that their jumps get."""
_LEAST_POINTS, _MOST_POINTS = 2**11, 2**17
_BLOCK = 128
_NEGLIGIBLE = 1e-6
_BLUR = 1.75
"""The width of the normal kernel that keeps jumps from ringing, in grid steps."""


@dataclass(frozen=True, eq=False)
class TotalProfit:
    """The sum of independent offers' profits.

    Attributes:
        mean: Exact.
        sd: Exact.
        grid: (points,) equally spaced profits.
        cumulative: (points,) the probability of some sale and a profit up to each.
        cost: What is lost if nobody buys.
        no_sale: The probability of that.
    """

    mean: float
    sd: float
    grid: Floats
    cumulative: Floats
    cost: float
    no_sale: float

    @classmethod
    def of(cls, offers: Profit) -> Self:
        """Convolve the offers by FFT. Severities, and the errors of profiles, are gamma."""
        mean, variance = float(offers.mean.sum()), offers.variance
        sd, cost = float(np.sqrt(variance.sum())), float(offers.contact_cost.sum())
        if sd == 0:
            return cls(mean, 0, np.array([mean, mean]), np.zeros(2), -mean, no_sale=1)
        no_sale = float(np.prod(1 - offers.take_up))
        sample, copies = _represent(offers, variance)
        stretch = sd / np.sqrt(copies @ sample.variance)
        points = int(np.clip(2 ** int(np.log2(_WORK / len(copies))), _LEAST_POINTS, _MOST_POINTS))
        below, above = _reach(sample, sd)
        step = (below + above) / points
        start = mean - below

        frequencies = 2 * np.pi * np.fft.rfftfreq(points, step)
        transform = np.zeros(len(frequencies), dtype=complex)
        size = max(_BLOCK, _BLOCK * 64 // len(copies))
        for first in range(0, len(frequencies), size):
            block = slice(first, first + size)
            transform[block] = _centred_transform(sample, copies, frequencies[block] * stretch)
            if np.abs(transform[block]).max() < _NEGLIGIBLE:
                break
        transform *= np.exp(1j * frequencies * below)
        transform -= no_sale * np.exp(1j * frequencies * (-cost - start))
        transform *= np.exp(-0.5 * (frequencies * step * _BLUR) ** 2)
        cumulative = np.cumsum(np.fft.irfft(transform.conj(), points))
        cumulative = np.maximum.accumulate(cumulative.clip(0, 1 - no_sale))
        return cls(mean, sd, start + step * (np.arange(points) + 0.5), cumulative, cost, no_sale)

    def cdf(self, profit: Floats) -> Floats:
        """The probability of each of these profits or less."""
        with_sales = np.interp(profit, self.grid, self.cumulative)
        return np.asarray(with_sales + self.no_sale * (profit >= -self.cost))

    def quantile(self, probability: float) -> float:
        """The least profit whose cdf reaches the probability."""
        before_jump = float(np.interp(-self.cost, self.grid, self.cumulative))
        if probability > before_jump:
            if probability <= before_jump + self.no_sale:
                return 0.0 - self.cost
            probability -= self.no_sale
        return float(np.interp(probability, self.cumulative, self.grid))

    @property
    def loss_probability(self) -> float:
        """The probability of a profit below zero."""
        with_sales = float(np.interp(0, self.grid, self.cumulative))
        return min(with_sales + self.no_sale * (self.cost > 0), 1.0)


def _represent(offers: Profit, variance: Floats) -> tuple[Profit, Floats]:
    """A systematic sample in proportion to variance, and how many offers each stands for."""
    if len(variance) <= _MOST_OFFERS:
        return offers, np.ones(len(variance))
    order = np.argsort(variance, kind="stable")
    share = variance.sum() / _MOST_OFFERS
    marks = (np.arange(_MOST_OFFERS) + 0.5) * share
    hit = order[np.searchsorted(np.cumsum(variance[order]), marks)]
    chosen, hits = np.unique(hit, return_counts=True)
    return offers.take(chosen), np.maximum(np.rint(hits * share / variance[chosen]), 1)


def _reach(offers: Profit, sd: float) -> tuple[float, float]:
    """How far the grid goes below and above the mean: far enough for one very bad buyer."""
    buyer = np.abs(offers.margin) + 8 * np.sqrt(offers.loss_variance)
    mixing = offers.claims_sd**2 / np.maximum(offers.claims, 1e-300)
    tail = offers.severity * (5 + 10 * mixing) + 12 * offers.severity_variance / offers.severity
    best_sale = np.abs(offers.net_premium).max() + np.abs(offers.margin).max()
    return 8 * sd + float((buyer + tail).max()), 8 * sd + 3 * float(best_sale)


def _centred_transform(offers: Profit, copies: Floats, frequencies: Floats) -> _Complex:
    """E exp(it·(total − its mean)) at each frequency t."""
    it = 1j * frequencies[:, None]
    claim = _gamma_transform(-it, offers.severity, offers.severity_variance)
    losses = _gamma_transform(claim - 1, offers.claims, offers.claims_sd**2)
    one = 1 - offers.take_up + offers.take_up * np.exp(it * offers.net_premium) * losses
    with np.errstate(divide="ignore"):
        size = np.log(np.abs(one)) @ copies
    phase = np.angle(one) @ copies - frequencies * (copies @ (offers.take_up * offers.margin))
    return np.asarray(np.exp(size + 1j * phase))


def _gamma_transform(argument: _Complex, mean: Floats, variance: Floats) -> _Complex:
    """E exp(argument·X) for a gamma X, which is a constant where the variance is zero."""
    scale = np.maximum(variance / np.maximum(mean, 1e-300), 1e-12 * mean + 1e-300)
    return np.asarray(np.exp(-mean / scale * log1p(-scale * argument)))
