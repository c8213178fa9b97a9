"""Cutting dated policy terms at the ends of periods, and giving each piece its claims."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints, starts_run, sum_by
from crosscred.core import DAYS_A_YEAR, factor_columns, to_dates, to_days
from crosscred.experience._delays import reported_days
from crosscred.experience._lookup import terms_of

_AVERAGED = ["premium", "expected_frequency"]
_BATCH_SPELLS = 50_000


@dataclass(frozen=True, eq=False)
class _Pieces:
    """The part of each term that lies in each period, term by term.

    Attributes:
        origin: (terms,) the piece of term t in period p has the place origin[t] + p.
        term: (pieces,)
        period: (pieces,) the place of the period's last day among the bounds.
        days: (pieces,) days of cover.
        age: (pieces,) days from the piece's last day to the month's.
    """

    origin: Ints
    term: Ints
    period: Ints
    days: Ints
    age: Ints

    @classmethod
    def cut(cls, policies: pd.DataFrame, bounds: Ints) -> Self:
        today = bounds[-1]
        start = to_days(policies["start_date"]).clip(min=bounds[0] + 1)
        end = to_days(policies["end_date"], blank=today).clip(max=today)
        first_period = np.searchsorted(bounds, start)
        counts = np.where(end < start, 0, np.searchsorted(bounds, end) - first_period + 1)
        origin = np.cumsum(counts) - counts - first_period
        term = np.repeat(np.arange(len(policies)), counts)
        period = np.arange(len(term)) - origin[term]
        last_day = np.minimum(end[term], bounds[period])
        days = last_day - np.maximum(start[term] - 1, bounds[period - 1])
        return cls(origin, term, period, days, today - last_day)


def split_terms(
    policies: pd.DataFrame, claims: pd.DataFrame, delays: pd.DataFrame, bounds: Ints
) -> pd.DataFrame:
    """One row for each stretch of cover in a period.

    A term and its renewal share a row while their factors agree, which halves the table.
    """
    kept = policies[["customer_id", "product", *factor_columns(policies)]]
    starts_spell = starts_run(kept) | starts_run(policies[_AVERAGED].isna())
    period = np.searchsorted(bounds, to_days(claims["loss_date"]))
    recent, period = claims[period > 0], period[period > 0]
    term = terms_of(recent, policies)
    claim_row = np.zeros_like(term)
    batches: list[pd.DataFrame] = []
    for first, stop in pairwise(_batch_ends(starts_spell)):
        terms = policies.iloc[first:stop]
        pieces = _Pieces.cut(terms, bounds)
        spell = np.cumsum(starts_spell[first:stop])
        is_first = np.diff(spell[pieces.term] * len(bounds) + pieces.period, prepend=-1) != 0
        row = np.cumsum(is_first) - 1
        in_batch = np.flatnonzero((term >= first) & (term < stop))
        piece = pieces.origin[term[in_batch] - first] + period[in_batch]
        claim_row[in_batch] = sum(map(len, batches)) + row[piece]
        rows = kept.iloc[first:stop].iloc[pieces.term[is_first]]
        period_end = to_dates(bounds)[pieces.period[is_first]]
        batches.append(rows.assign(period_end=period_end, **_totals(terms, pieces, row, delays)))
    return _add_claims(pd.concat(batches, ignore_index=True), recent, claim_row)


def _batch_ends(starts_spell: Bools) -> list[int]:
    """Where to cut the terms so that the work's arrays stay small, and no spell is divided."""
    return [0, *np.flatnonzero(starts_spell)[_BATCH_SPELLS::_BATCH_SPELLS], len(starts_spell)]


def _totals(
    terms: pd.DataFrame, pieces: _Pieces, row: Ints, delays: pd.DataFrame
) -> dict[str, Floats]:
    """The cover, premium and tariff of each row, from the pieces that belong to it."""
    days, product = pieces.days.astype(float), terms["product"].astype("category")
    reported = reported_days(delays, product.take(pieces.term), pieces.age, pieces.days)
    premium, tariff = (terms[name].to_numpy()[pieces.term] for name in _AVERAGED)
    cover = sum_by(row, days)
    return {
        "exposure": cover / DAYS_A_YEAR,
        "reported_exposure": sum_by(row, reported) / DAYS_A_YEAR,
        "premium": sum_by(row, premium * days) / cover,
        "tariff_claims": sum_by(row, tariff * reported) / DAYS_A_YEAR,
    }


def _add_claims(rows: pd.DataFrame, claims: pd.DataFrame, row: Ints) -> pd.DataFrame:
    """`claim_amount` adds up the known amounts. It is blank where claims have none, never 0."""
    is_valued = claims["amount"].notna().to_numpy()
    counts = np.bincount(row, minlength=len(rows))
    valued_counts = np.bincount(row[is_valued], minlength=len(rows))
    amounts = np.bincount(row[is_valued], claims["amount"].to_numpy(float)[is_valued], len(rows))
    is_known = (counts == 0) | (valued_counts > 0)
    amounts = np.where(is_known, amounts, np.nan)
    return rows.assign(claim_count=counts, claim_amount=amounts, claims_with_amount=valued_counts)
