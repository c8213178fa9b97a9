"""The choice of a product's scale, by the ratio Gini in a period that its fit has not seen."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from crosscred.backtests import Estimate, ratio_gini
from crosscred.claim_scores._fitting import Training
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._scale import Scale
from crosscred.claim_scores._screening import screen
from crosscred.claim_scores._settings import Form, Method
from crosscred.columnar import Floats
from crosscred.regression import FEW_EVENTS

FALLBACK = Scale(jump=2, top_level=5, entry_level=3)
"""Stands in where the data cannot choose. One year can lead to either side of its entry level."""

_UNTESTED = Estimate(np.nan, np.nan)


@dataclass(frozen=True)
class Finalist:
    """A scale with its ratio Gini from the screening and from the joint fit."""

    scale: Scale
    screened_gini: float = np.nan
    gini: Estimate = _UNTESTED


@dataclass(frozen=True)
class Search:
    """The result of the search for a product's scale.

    Attributes:
        origin: Whether it was searched for, configured, or stands in for lack of data.
        finalists: The chosen one first.
        allowed: How many candidates had no thin level.
        for_other_forms: The screening's best scale for each form of effect that is not in use.
    """

    origin: Literal["search", "configured", "fallback"]
    finalists: tuple[Finalist, ...]
    allowed: int = 0
    for_other_forms: Mapping[Form, Scale] = field(default_factory=dict)

    @property
    def scale(self) -> Scale:
        """The chosen scale."""
        return self.finalists[0].scale

    def to_table(self) -> pd.DataFrame:
        """A row for each finalist."""
        return pd.DataFrame(
            asdict(finalist.scale)
            | {
                "place": place,
                "origin": self.origin,
                "screened_gini": finalist.screened_gini,
                "gini": finalist.gini.value,
                "standard_error": finalist.gini.standard_error,
                "allowed_scales": self.allowed,
            }
            for place, finalist in enumerate(self.finalists, start=1)
        )


def search(panel: Panel, product: str, method: Method) -> Search:
    """Fit on the product's rows before their last period, and judge each scale on that period.

    All candidates are screened, and the best are fitted again, jointly with the rating factors.
    """
    if product in method.fixed:
        return Search("configured", (Finalist(method.fixed[product]),))
    rows = panel.of_product(product)
    past, held_out = rows.split(rows.period < rows.period.max(initial=0), method.rating)
    if min(part.column("claim_count").sum() for part in (past, held_out)) < FEW_EVENTS:
        return Search("fallback", (Finalist(FALLBACK),))
    screened = screen(product, past, held_out, method)
    rankings = {form: _best_first(ginis, past, product, method) for form, ginis in screened.items()}
    shortlist = list(islice(rankings.pop(method.effect), method.refits))
    if not shortlist:
        return Search("fallback", (Finalist(FALLBACK),))
    allowed = int(np.count_nonzero(~np.isnan(screened[method.effect])))
    others = {form: next(ranking)[0] for form, ranking in rankings.items()}
    if len(shortlist) == 1:
        return Search("search", (Finalist(*shortlist[0]),), allowed, others)
    training = Training.of(past, product, method.factors(product))
    claims, expected = held_out.column("claim_count"), held_out.column("expected_claims")
    finalists = []
    for scale, screened_gini in shortlist:
        predicted = training.fit({product: scale}, method).predict(held_out)
        finalists.append(Finalist(scale, screened_gini, ratio_gini(claims, expected, predicted)))
    finalists.sort(key=lambda finalist: -round(finalist.gini.value, 9))
    return Search("search", tuple(finalists), allowed, others)


def scales_for(form: Form, searches: Mapping[str, Search]) -> dict[str, Scale]:
    """Each product's best scale for this form of effect (Verschuren 2021, Table 4)."""
    return {name: found.for_other_forms.get(form, found.scale) for name, found in searches.items()}


def _best_first(
    screened: Floats, past: Panel, product: str, method: Method
) -> Iterator[tuple[Scale, float]]:
    """Yield the allowed scales with their screened Gini, the best first.

    The screening rounds scores, so the rule on thin levels is checked again on exact ones.
    """
    exposure = past.column("exposure")
    for place in np.argsort(-screened.round(9), kind="stable")[: np.sum(~np.isnan(screened))]:
        scale = method.candidates[place]
        levels = scale.by_level(past.scores(product, scale), exposure)
        if levels.min() >= method.min_level_share * levels.sum():
            yield scale, float(screened[place])
