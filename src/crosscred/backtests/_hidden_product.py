"""Hide a product that customers hold, and score it from their others (Thuring 2012, 3.4, 4.4)."""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np
import pandas as pd

from crosscred.backtests._cost import hidden_costs
from crosscred.backtests._folds import HeldOut, cross_validate
from crosscred.backtests._prospect import prospect_figures
from crosscred.backtests._results import Backtests, joint_name
from crosscred.backtests._study import Plan, Refit, Study
from crosscred.backtests._trial import Contender
from crosscred.columnar import Bools, Floats
from crosscred.core import Findings, Rating
from crosscred.credibility import Experience, Model, ratio_or_zero


def hidden_product(
    rows: pd.DataFrame,
    refit: Refit,
    plan: Plan,
    rating: Rating | None = None,
    known: Collection[str] = (),
) -> Backtests:
    """Compare each product's claims with scores from other products and other customers' fits.

    Only customers with a second product are tested: like prospects, they have a history to go by.

    Args:
        rows: customer_id, product, period_end, reported_exposure and claim_count, and whatever
            `refit` needs. With claim_amount, cost is tested too.
        refit: The a priori model. It is fitted anew without each fold.
        plan: What to test.
        rating: The factors behind `refit`. Cost, the joint fit and the test `prospect` need them.
        known: Those of them that a prospect has.
    """
    findings = Findings()
    study = Study.of(rows, refit, plan, findings, rating)
    further = None if rating is None else partial(prospect_figures, study, rating, known)
    return cross_validate(study, partial(_score_fold, study, plan, findings), findings, further)


def _score_fold(
    study: Study, plan: Plan, findings: Findings, is_training: Bools, is_held_out: Bools
) -> HeldOut:
    is_training_row = is_training[study.cells["customer_id"].cat.codes]
    plain, joint = study.priced_twice(is_training_row, findings)
    held_out, training = plain.of_customers(is_held_out), plain.of_customers(is_training)
    models = plan.fitted(training, is_for_prospects=True)
    costs = {}
    if study.rating is not None:
        found = hidden_costs(study.rows, is_training_row, study.rating, models, training, held_out)
        costs = found._asdict()
    tested = {name: (model, held_out) for name, model in models.items()}
    tariffs = {}
    if joint is not None:
        refitted, training = joint.of_customers(is_held_out), joint.of_customers(is_training)
        tariff = ratio_or_zero(refitted.total_expected, held_out.total_expected)
        for name, model in plan.jointly.fitted(training, is_for_prospects=True).items():
            tested[joint_name(name)], tariffs[joint_name(name)] = (model, refitted), tariff
    scores, means, weights = {}, {}, {}
    for name, (model, book) in tested.items():
        within, variance = model.parameters.within, np.diag(model.parameters.between)
        scores[Contender(name)] = _hidden_scores(model, book)
        means[name] = model.parameters.mean[:, None]
        weights[name] = 1 / (within[:, None] + book.total_expected * variance[:, None])
    scores |= _single_source_scores(next(iter(models.values())), held_out)
    return HeldOut(held_out.total_expected, scores, means, weights, tariffs, costs)


def _hidden_scores(model: Model, held_out: Experience) -> Floats:
    """Each holder's score on each product, without their history on it, (K, n)."""
    scores, each_product = (
        np.ones(held_out.has_held.shape),
        np.eye(len(held_out.products), dtype=bool),
    )
    for k, has_held in enumerate(held_out.has_held):
        seen = held_out.of_customers(has_held).hiding(each_product[k])
        scores[k, has_held] = model.predict(seen).risk_profile[k]
    return scores


def _single_source_scores(model: Model, held_out: Experience) -> Iterator[tuple[Contender, Floats]]:
    """The scores from the history on one product at a time, (K, n)."""
    for source in held_out.products:
        profiles = model.predict(held_out.hiding(np.array(held_out.products) != source))
        yield Contender(model.name, (source,)), profiles.risk_profile
