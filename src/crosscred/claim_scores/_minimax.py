"""One product's mini-max table: every model of counts, times every model of claim sizes."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from crosscred import backtests
from crosscred.backtests import A_PRIORI, Trial
from crosscred.claim_scores._comparison import Specification
from crosscred.columnar import Floats
from crosscred.core import Factors


def compare_premiums(
    trial: Trial,
    amounts: Floats,
    counts: Mapping[Specification, Floats],
    sizes: Mapping[str, Floats],
    factors: Factors,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mini-max table, and each premium's ordered Lorenz curve against the a priori one.

    A premium is a predicted count times a predicted size (Verschuren 2021, 3.2). Without amounts,
    the counts are compared. All arrays are (n,).

    Args:
        trial: The held-out claims, with the scores of the a priori fit and of credibility.
        amounts: What the trial's customers claimed.
        counts: The predictions of further models.
        sizes: The predicted mean claim, by family.
        factors: The product's own families. They come first, so they win a tie.
    """
    tested = {
        Specification(contender.name, factors.frequency_family): score * trial.expected
        for contender, score in trial.scores.items()
    }
    further = sorted(counts, key=lambda name: name.family != factors.frequency_family)
    counts = tested | {name: counts[name] for name in further if name not in tested}
    basis, losses = "counts", trial.claims
    severities: dict[str | None, Floats] = {None: np.ones(len(losses))}
    if factors.severity_family in sizes and amounts.sum() > 0:
        basis, losses = "amounts", amounts
        families = sorted(sizes, key=lambda family: family != factors.severity_family)
        severities = {family: sizes[family] for family in families}
    premiums, parts = {}, []
    for frequency, severity in product(counts, severities):
        name = _name(frequency, severity, factors)
        premiums[name] = counts[frequency] * severities[severity]
        parts.append((*frequency, severity))
    labels = pd.DataFrame(parts, list(premiums), ["model", "frequency_family", "severity_family"])
    table = backtests.minimax(losses, premiums)
    for role in ("benchmark", "alternative"):
        table = table.join(labels.add_prefix(f"{role}_"), on=role)
    curves = backtests.lorenz_curves(losses, premiums, A_PRIORI)
    names = {"product": trial.product, "basis": basis}
    return table.assign(**names), curves.assign(**names)


def _name(frequency: Specification, severity: str | None, factors: Factors) -> str:
    """The model's name, then each family that is not the product's own."""
    implied = (factors.frequency_family, factors.severity_family, None)
    stated = [family for family in (frequency.family, severity) if family not in implied]
    return " ".join([frequency.model, *stated])
