"""The hidden-product backtest with only what a list knows of a prospect.

A hidden policy's own factors, such as its sum insured, give its a priori claims away. Here those
claims are estimated from the customer's own columns, and from the size of their other products.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crosscred import frequency
from crosscred.backtests._folds import HeldOut
from crosscred.backtests._results import PROSPECT, Row, compare
from crosscred.backtests._study import Study
from crosscred.backtests._trial import SIZED, Contender, Trial
from crosscred.columnar import Bools, Floats, Ints
from crosscred.core import Factors, Rating, factor_column, lottery
from crosscred.credibility import Experience

_MIN_GAIN = 0.001


def prospect_figures(
    study: Study,
    rating: Rating,
    known: Collection[str],
    held_out: HeldOut,
    trials: Mapping[int, Trial],
) -> Iterator[Row]:
    """Rows of the test `prospect`, from the hidden-product trials by each product's position.

    `known` names the factors that a prospect has. The models are sized where that gains.
    """
    book = study.unpriced()
    sizes = frequency.sizes(held_out.expected, book.exposure.sum(axis=0))
    is_first_half = lottery(book.customers, "prospect") < 0.5
    tested = []
    for k, trial in trials.items():
        factors = rating.get(trial.product, Factors())
        has_tariff = study.rows["tariff_claims"][study.cells["product"] == trial.product].count()
        if (unknown := set(factors.names).difference(known)) or has_tariff:
            holders = _Holders(
                _latest_rows(study, book, k, trial.customers, sizes[k]),
                book.exposure[:, k, trial.customers].sum(axis=0),
                is_first_half[trial.customers],
            )
            seen = factors.without(unknown).with_zone(holders.rows)
            trial = _without_own_factors(trial, holders, seen)
        tested.append(trial)
    return compare(PROSPECT, [_without_variants(trial) for trial in tested], [])


def sized_products(figures: pd.DataFrame) -> list[str]:
    """The products whose prospects the backtest shows to be better estimated with their sizes."""
    is_sized = (figures["test"] == PROSPECT) & (figures["model"] == SIZED)
    rows = figures[is_sized & (figures["metric"] == "deviance_ratio")]
    return list(rows.loc[rows["value"] < 1 - _MIN_GAIN, "product"])


@dataclass(frozen=True, eq=False)
class _Holders:
    """The n tested customers of one product: their columns, years of cover and half of the book."""

    rows: pd.DataFrame
    exposure: Floats
    is_first_half: Bools

    def estimate(self, expected: Floats, factors: Factors, product: str) -> Floats:
        """Each one's a priori claims, from a fit of `expected` on the other half."""
        estimates = np.full(len(expected), expected.sum() / self.exposure.sum())
        for is_training in (self.is_first_half, ~self.is_first_half):
            if is_training.any() and not is_training.all():
                rows, years = self.rows[is_training], self.exposure[is_training]
                model = frequency.fit_rate(rows, expected[is_training], years, factors, product)
                estimates[~is_training] = frequency.predict_rate(model, self.rows[~is_training])
        return np.asarray(estimates * self.exposure)


def _latest_rows(
    study: Study, book: Experience, k: int, customers: Ints, sizes: Floats
) -> pd.DataFrame:
    """These customers' factors in their latest period on product k, and their sizes."""
    cells = study.cells[study.cells["product"] == book.products[k]]
    latest = cells.sort_values("period_end", kind="stable").drop_duplicates(
        "customer_id", keep="last"
    )
    positions = pd.Series(latest.index, latest["customer_id"].cat.codes)[customers]
    factors = study.rows.filter(like=factor_column("")).loc[positions].reset_index(drop=True)
    return factors.assign(**{factor_column(frequency.SIZE): sizes[customers]})


def _without_own_factors(trial: Trial, holders: _Holders, known: Factors) -> Trial:
    """The trial in which every contender's a priori claims are a prospect's."""
    product = trial.product
    plain = holders.estimate(trial.expected, known, product)
    multiples = trial.expected / plain * holders.exposure
    size = holders.estimate(multiples, frequency.with_size(known), product) / holders.exposure
    unscored = replace(trial, expected=plain, scores={**trial.scores, Contender(SIZED): size})
    gains = dict(unscored.metrics(Contender(SIZED))).get("deviance_ratio")
    if gains is None or gains.value >= 1 - _MIN_GAIN:
        size = np.ones(len(size))
    scores, relativities = dict(unscored.scores), {}
    for contender, relativity in trial.relativities.items():
        tariff = size
        if (joint := trial.tariffs.get(contender)) is not None:
            tariff = size * holders.estimate(trial.expected * joint, known, product) / plain / joint
        scores[contender] = trial.scores[contender] * tariff
        relativities[contender] = relativity * tariff
    if (costs := trial.costs) is not None:
        cost = holders.estimate(trial.expected * costs.mean_amount, known, product)
        costs = costs._replace(mean_amount=cost / plain)
    return replace(unscored, scores=scores, relativities=relativities, tariffs={}, costs=costs)


def _without_variants(trial: Trial) -> Trial:
    return replace(trial, scores={who: x for who, x in trial.scores.items() if not who.sources})
