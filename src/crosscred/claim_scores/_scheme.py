"""The month's bonus-malus scheme: scales, their effects, and each customer's scores."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.claim_scores._comparison import Comparison
from crosscred.claim_scores._fitting import ScoreModel, Training, fit_prospects
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._profiles import Audience, Rule
from crosscred.claim_scores._scale import Scale
from crosscred.claim_scores._search import FALLBACK, Search, search
from crosscred.claim_scores._settings import Method
from crosscred.columnar import places, stack
from crosscred.core import Findings, Z, listed, sample
from crosscred.regression import FEW_EVENTS


class Scheme(NamedTuple):
    """The tables that describe a scheme."""

    claim_scales: pd.DataFrame
    claim_scores: pd.DataFrame
    claim_score_effects: pd.DataFrame
    claim_score_bases: pd.DataFrame
    claim_score_coefficients: pd.DataFrame
    model_fits: pd.DataFrame


def build_scheme(
    observations: pd.DataFrame,
    earlier: pd.DataFrame,
    holdings: pd.DataFrame,
    method: Method,
    findings: Findings,
) -> Scheme:
    """Choose each product's scale, fit the effects on all periods, and score the holders.

    `observations` are the cover within the history window, with claims and rating factors, and
    `earlier` has the `CLAIM_HISTORY` columns before it. `holdings` has the customer_id and product
    of everything in force.
    """
    book = Panel.of(observations, earlier)
    panel = _sample(book, method, findings)
    searches = {product: search(panel, product, method) for product in panel.history.products}
    _report_scales(searches, method, findings)
    scales = {product: found.scale for product, found in searches.items()}
    effects, bases, regressions, fits = [], [], [], []
    for product in scales:
        priced = panel.of_product(product).priced(method.rating)
        if not priced.column("claim_count").any():
            continue
        models = dict(_models(priced, product, scales, method, findings))
        regressions.append(models["holders"].estimation.model)
        for audience, model in models.items():
            names, rule = {"product": product, "applies_to": audience}, Rule.of(model, priced)
            effects += [levels.assign(**names) for levels in _levels(model, priced)]
            bases.append(names | {"base_profile": rule.base, "spread": rule.spread})
        comparison = Comparison.fit(priced, product, searches, method, findings)
        fits.append(comparison.to_table().assign(product=product))
    return Scheme(
        stack(found.to_table().assign(product=product) for product, found in searches.items()),
        stack(_scores(book, holdings, scales)),
        stack(effects),
        pd.DataFrame(bases),
        regression.to_table(regressions),
        stack(fits),
    )


def _sample(book: Panel, method: Method, findings: Findings) -> Panel:
    customers = book.history.customers
    if len(customers) <= method.max_customers:
        return book
    findings.add(
        "claim_score_sample",
        f"Claim scales and their effects come from a random sample of {method.max_customers:,} of "
        f"the {len(customers):,} customers. max_customers under [claim_scores] sets its size.",
    )
    return book.of_customers(sample(customers, method.max_customers))


def _report_scales(searches: Mapping[str, Search], method: Method, findings: Findings) -> None:
    for product, found in searches.items():
        if found.origin == "fallback":
            findings.add(
                "claim_scale_not_searched",
                "There is too little data to choose a claim scale: that takes three periods, "
                "claims in the last one and before it, and exposure on every level. A scale of "
                f"{FALLBACK.top_level} levels stands in. [claim_scores.scales.{product}] sets one.",
                product,
            )
    if unknown := sorted(method.fixed.keys() - searches.keys()):
        findings.add(
            "claim_scale_unused",
            f"[claim_scores.scales] names {listed(unknown)}, but the products with experience "
            f"are {listed(searches, most=12)}. Check the spelling.",
        )


def _models(
    panel: Panel, product: str, scales: Mapping[str, Scale], method: Method, findings: Findings
) -> Iterator[tuple[Audience, ScoreModel]]:
    entering = method.entering(scales, product)
    training = Training.of(panel, product, method.factors(product))
    model = training.fit(entering, method)
    if without_effect := [name for name in entering if name not in model.effects]:
        findings.add(
            "claim_score_without_effect",
            f"The claim score on {listed(without_effect)} has no effect on this product: holders "
            f"with a score other than the entry level have had fewer than {FEW_EVENTS} claims.",
            product,
        )
    yield "holders", model
    if method.multi_product and len(scales) > 1:
        yield "prospects", fit_prospects(panel, product, scales, method)


def _levels(model: ScoreModel, panel: Panel) -> Iterator[pd.DataFrame]:
    """Each effect at every whole level, with its 95% band and the experience behind it."""
    for (product, effect), curve in zip(
        model.effects.items(), model.estimation.curves, strict=True
    ):
        scale = effect.basis.scale
        levels = np.arange(1, scale.top_level + 1)
        columns = effect.basis(levels.astype(float))
        margin = np.exp(Z * np.sqrt(np.sum(columns @ curve.covariance * columns, axis=1)))
        relativity = effect.relativity(levels.astype(float))
        _, exposure = panel.claims_and_exposure(product)
        holders = panel.where(exposure[panel.period, panel.customer] > 0)
        scores = holders.scores(product, scale)
        yield pd.DataFrame(
            {
                "score_product": product,
                "score_level": levels,
                "effect_form": effect.basis.form,
                **asdict(scale),
                "relativity": relativity,
                "relativity_low": relativity / margin,
                "relativity_high": relativity * margin,
                "exposure": scale.by_level(scores, holders.column("exposure")),
                "claim_count": scale.by_level(scores, holders.column("claim_count")).astype(int),
            }
        )


def _scores(
    book: Panel, holdings: pd.DataFrame, scales: Mapping[str, Scale]
) -> Iterator[pd.DataFrame]:
    for product, scale in scales.items():
        held = holdings[holdings["product"] == product]
        customer = places(held["customer_id"], book.history.customers)
        scores = book.latest_scores(product, scale)[customer]
        yield held.assign(claim_score=scores, score_level=scale.levels(scores))
