"""Tests of whether claims on one product say anything about another.

Covariances that are mere noise would still rank prospects. Every model therefore estimates only
those that pass here, and holds the others at zero.
"""

from itertools import combinations

import numpy as np
from scipy import special

from crosscred.columnar import Bools, Floats
from crosscred.core import Findings
from crosscred.credibility._experience import Experience
from crosscred.credibility._margins import Margins

MIN_JOINT_HOLDERS = 30

_BOOK_LEVEL = 0.005
"""The share of books with unrelated products that are taken to have a signal."""

_PRODUCT_LEVEL = 0.1
"""The same for one product. It is lenient, as the book has by then shown that products relate."""

_HETEROGENEITY_LEVEL = 0.01

_UNRANKED = "So in credibility, claims on other products do not rank its prospects."


def linked_products(
    experience: Experience, margins: Margins, findings: Findings
) -> tuple[Bools, Bools]:
    """The entries of `between` that the data can support, and the products without heterogeneity.

    They are (K, K), with the whole diagonal, and (K,).
    """
    is_diagonal = np.eye(len(experience.products), dtype=bool)
    is_testable = (experience.joint_holders >= MIN_JOINT_HOLDERS) & ~is_diagonal
    z = _dependence(experience, margins.residuals, is_testable)
    has_signal = np.zeros(len(z), dtype=bool)
    if _p_value(z[np.triu(is_testable)]) < _BOOK_LEVEL:
        rows = zip(z, is_testable, strict=True)
        has_signal = np.array([_p_value(row[tested]) < _PRODUCT_LEVEL for row, tested in rows])
    is_linked = is_testable & np.outer(has_signal, has_signal)
    differs = map(_is_heterogeneous, experience.total_claims, experience.total_expected)
    is_uniform = ~(is_linked.any(axis=1) | np.array([*differs], dtype=bool))
    _report_unlinked(experience, is_testable, is_linked, is_uniform, findings)
    return is_linked | is_diagonal, is_uniform


def _dependence(experience: Experience, residuals: Floats, is_testable: Bools) -> Floats:
    """Score statistics for a zero covariance, about standard normal under independence, (K, K).

    Of two estimates of a statistic's variance the larger is used. With rare claims, one is too
    small when no customer claimed on both products, and the other when a few did by chance.
    """
    z = np.zeros(is_testable.shape)
    for k, other in np.argwhere(np.triu(is_testable)):
        holds_both = experience.has_held[k] & experience.has_held[other]
        x, y = (row[holds_both] - row[holds_both].mean() for row in residuals[[k, other]])
        variance = max(np.sum((x * y) ** 2), (x @ x) * (y @ y) / len(x))
        z[k, other] = z[other, k] = x @ y / np.sqrt(variance) if variance > 1e-18 else 0
    return z


def _p_value(z: Floats) -> float:
    """The p-value of independent statistics: that any is far from zero, or their sum positive."""
    if not len(z):
        return 1.0
    any_direction = special.chdtrc(len(z), z @ z)
    positive = special.ndtr(-z.sum() / np.sqrt(len(z)))
    return float(2 * min(any_direction, positive))


def _is_heterogeneous(claims: Floats, expected: Floats) -> bool:
    """The score test of Poisson totals against mixed ones: Σ((N − μ)² − N) / √(2Σμ²)."""
    fitted = expected * claims.sum() / expected.sum()
    z = np.sum((claims - fitted) ** 2 - claims) / np.sqrt(2 * fitted @ fitted)
    return bool(special.ndtr(-z) < _HETEROGENEITY_LEVEL)


def _report_unlinked(
    experience: Experience,
    is_testable: Bools,
    is_linked: Bools,
    is_uniform: Bools,
    findings: Findings,
) -> None:
    products = experience.products
    scarce = [
        f"{products[k]} and {products[other]} ({experience.joint_holders[k, other]})"
        for k, other in combinations(range(len(products)), 2)
        if not is_testable[k, other]
    ]
    if scarce:
        more = f", and {len(scarce) - 6} more pairs" if len(scarce) > 6 else ""
        findings.add(
            "few_joint_holders",
            f"Fewer than {MIN_JOINT_HOLDERS} customers have held both of: {', '.join(scarce[:6])}"
            f"{more}. Their covariance is taken as zero, so in credibility claims on one do not "
            "rank prospects for the other. Parameters from another study can be supplied instead.",
        )
    for k in np.flatnonzero(~is_linked.any(axis=1)):
        if is_uniform[k]:
            findings.add(
                "no_heterogeneity",
                f"Customers show no heterogeneity on {products[k]}: beyond the a priori fit, their "
                f"claims differ no more than chance would make them. {_UNRANKED}",
                products[k],
            )
        elif is_testable[k].any():
            findings.add(
                "no_signal",
                f"The other products carry no signal for {products[k]}: their correlation with it "
                f"cannot be told from zero on this much data. {_UNRANKED}",
                products[k],
            )
