"""Claims that come in clusters, such as the visits of one illness."""

from dataclasses import replace

import numpy as np

from crosscred.columnar import Floats
from crosscred.credibility._experience import Experience
from crosscred.credibility._influence import ratio_or_zero


def dispersions(experience: Experience) -> Floats:
    """How much a customer's counts vary between periods, over what Poisson counts would, (K,).

    Given the customer's total N, Poisson counts are multinomial with the shares p = λⱼ/λ, whatever
    the hidden risk. So Σ(Nⱼ − Np)²/N has the mean Σp(1 − p). The result is at least 1.
    """
    found = np.ones(len(experience.products))
    for k, totals in enumerate(experience.total_claims):
        has_claimed = totals > 0
        claims, expected = (
            array[:, k].compress(has_claimed, axis=1)
            for array in (experience.claims, experience.expected)
        )
        shares, total = ratio_or_zero(expected, expected.sum(axis=0)), totals[has_claimed]
        if (by_chance := np.sum(shares * (1 - shares))) > 1:
            found[k] = max(np.sum((claims - shares * total) ** 2 / total) / by_chance, 1)
    return found


def in_clusters(experience: Experience, dispersion: Floats) -> Experience:
    """The experience counted in clusters of `dispersion` claims, which are about Poisson."""
    size = dispersion[:, None]
    return replace(experience, claims=experience.claims / size, expected=experience.expected / size)
