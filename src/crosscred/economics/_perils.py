"""Each product's claims by peril, and whether a peril says anything about the customer."""

import json
import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Floats, Ints, places, rank, stack, sum_by
from crosscred.core import Findings, listed
from crosscred.experience import PERIL, CostOnly

_PRIOR_CLAIMS = 2
"""Added to a customer's actual and expected claims, as credibility with a variance of ½ would."""
_LEAST_CLAIMS = 100
_STANDARD_ERRORS = 3
_WEAK = 1 / 3
"""A peril whose signal is under this share of the other perils' is worth setting apart."""
_MOST_PERILS = 30
_BLANK, _OTHER = "(blank)", "(other)"


@dataclass(frozen=True, eq=False)
class _Records:
    """What the other products say of I customers, to be set against one product's claims.

    Attributes:
        record: Actual over expected claims on the others, less its mean by volume, (I,).
        volume: Each customer's share of the product's expected claims, (I,).
    """

    record: Floats
    volume: Floats

    @classmethod
    def of(cls, cells: pd.DataFrame, customer: Ints, product: str) -> Self:
        is_own = (cells["product"] == product).to_numpy()
        claims, expected = (cells[n].to_numpy(float) for n in ("claim_count", "expected_claims"))
        actual, due = (sum_by(customer, x * ~is_own) + _PRIOR_CLAIMS for x in (claims, expected))
        volume = sum_by(customer, expected * is_own)
        volume /= max(volume.sum(), 1e-12)
        return cls(actual / due - volume @ (actual / due), volume)

    def slope(self, claimant: pd.Series) -> tuple[float, float]:
        """Of these customers' claims on the record, with its robust standard error."""
        claims = np.bincount(claimant, minlength=len(self.record))
        due = len(claimant) * self.volume
        if (information := due @ self.record**2) < 1e-9:
            return np.nan, np.nan
        slope = claims @ self.record / information
        residuals = self.record * (claims - due * (1 + slope * self.record))
        return float(slope), float(np.sqrt(max(residuals @ residuals, information)) / information)


def describe_perils(
    losses: pd.DataFrame, cells: pd.DataFrame, cost_only: CostOnly, findings: Findings
) -> pd.DataFrame:
    """Return the table `perils`, and suggest `cost_only` for those without a signal.

    A peril's signal is the slope of its frequency on the customer's record on their other
    products, both relative to the average. At 0 it says nothing that cross-selling can use.

    Args:
        losses: The claims that belong to no event, with peril and is_cost_only.
        cells: The table `expected_claims`.
        cost_only: What is set apart already.
        findings: Receives the suggestion.
    """
    is_told = losses[PERIL].notna() | losses["is_cost_only"]
    losses = losses[losses["product"].isin(losses.loc[is_told, "product"].unique())]
    if losses.empty:
        return pd.DataFrame()
    customer, customers = rank(cells["customer_id"])
    losses = losses.assign(claimant=places(losses["customer_id"], customers))
    tables = []
    for key, claims in losses[losses["claimant"] >= 0].groupby("product"):
        product, records = str(key), _Records.of(cells, customer, str(key))
        peril = claims[PERIL].fillna(_BLANK)
        common = peril.value_counts().sort_index().nlargest(_MOST_PERILS).index
        rows = claims.assign(**{PERIL: peril.where(peril.isin(common), _OTHER)})
        groups = rows.groupby([PERIL, "is_cost_only"])
        table = groups.agg(claims=("claim_count", "sum"), claim_amount=("claim_amount", "sum"))
        table[["signal", "signal_sd"]] = [records.slope(part) for _, part in groups["claimant"]]
        table = table.reset_index().assign(product=product)
        if len(weak := _weak_perils(table, rows[~rows["is_cost_only"]], records)):
            _suggest(product, weak, cost_only, findings)
        tables.append(table)
    return stack(tables)


def _weak_perils(table: pd.DataFrame, counted: pd.DataFrame, records: _Records) -> pd.DataFrame:
    """From the weakest on, those whose signal is surely below that of the claims that remain."""
    is_named = ~table[PERIL].isin([_BLANK, _OTHER]) & ~table["is_cost_only"]
    tested = table[is_named & (table["claims"] >= _LEAST_CLAIMS)].sort_values("signal")
    weak: list[str] = []
    for peril, signal, sd in tested[[PERIL, "signal", "signal_sd"]].to_numpy():
        rest, rest_sd = records.slope(counted["claimant"][~counted[PERIL].isin([*weak, peril])])
        is_below = rest - signal > _STANDARD_ERRORS * np.hypot(sd, rest_sd)
        if is_below and rest > _STANDARD_ERRORS * rest_sd and signal < _WEAK * rest:
            weak.append(peril)
    return tested[tested[PERIL].isin(weak)]


def _suggest(product: str, weak: pd.DataFrame, cost_only: CostOnly, findings: Findings) -> None:
    named = dict(cost_only.get(product, {}))
    named[PERIL] = (*named.get(PERIL, ()), *sorted(weak[PERIL]))
    pairs = ", ".join(f"{_key(column)} = {_toml(list(values))}" for column, values in named.items())
    findings.add(
        "peril_without_signal",
        f"Its {weak['claims'].sum():,} claims for {listed(sorted(weak[PERIL]))} say far less "
        "about a customer's claims on other products than the rest do, so they blur the risk "
        "profiles. To count them for their cost alone, set this in crosscred.toml, under "
        f"[products.{_key(product)}]:\n    cost_only = {{ {pairs} }}",
        product,
    )


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
