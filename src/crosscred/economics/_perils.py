"""Each product's claims by peril, and whether a peril says anything about the customer."""

import json
import re

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, places, rank, sum_by
from crosscred.core import Findings, listed
from crosscred.experience import PERIL, CostOnly

_PRIOR_CLAIMS = 2
"""Added to a customer's actual and expected claims, as credibility with a variance of ½ would."""
_LEAST_CLAIMS = 100
_STANDARD_ERRORS = 3
_WEAK = 1 / 3
"""A peril whose signal is under this share of the other perils' is worth setting apart."""
_BLANK = "(blank)"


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
    tables = []
    for key, rows in losses.fillna({PERIL: _BLANK}).groupby("product"):
        is_product = (cells["product"] == key).to_numpy()
        record, volume = _records(cells, customer, is_product)
        claimant = places(rows["customer_id"], customers)
        rows = rows.assign(claimant=claimant)[claimant >= 0]
        groups = rows.groupby([PERIL, "is_cost_only"])
        table = groups.agg(claims=("claim_count", "sum"), claim_amount=("claim_amount", "sum"))
        counts = np.array(
            [np.bincount(part, minlength=len(record)) for _, part in groups["claimant"]]
        )
        slopes = [_slope(claims, record, volume) for claims in counts]
        table = table.reset_index().assign(
            product=key, signal=[slope for slope, _ in slopes], signal_sd=[sd for _, sd in slopes]
        )
        if weak := _weak_perils(table, counts, record, volume):
            _suggest(str(key), table.iloc[weak], cost_only, findings)
        tables.append(table)
    return pd.concat(tables)


def _records(cells: pd.DataFrame, customer: np.ndarray, is_product: Bools) -> tuple[Floats, Floats]:
    """Each customer's centred record on the other products, and share of this one's volume."""
    claims, expected = (cells[name].to_numpy(float) for name in ("claim_count", "expected_claims"))
    actual, due = (sum_by(customer, x * ~is_product) + _PRIOR_CLAIMS for x in (claims, expected))
    volume = sum_by(customer, expected * is_product)
    volume /= max(volume.sum(), 1e-12)
    return actual / due - volume @ (actual / due), volume


def _slope(claims: Floats, record: Floats, volume: Floats) -> tuple[float, float]:
    """Of the claims over their share by volume, on the record; with its robust standard error."""
    due = claims.sum() * volume
    if (information := due @ record**2) < 1e-9:
        return np.nan, np.nan
    slope = claims @ record / information
    residuals = record * (claims - due * (1 + slope * record))
    return float(slope), float(np.sqrt(max(residuals @ residuals, information)) / information)


def _weak_perils(table: pd.DataFrame, counts: Floats, record: Floats, volume: Floats) -> list[int]:
    """From the weakest on, those whose signal is surely below that of the perils that remain."""
    remains = ~table["is_cost_only"].to_numpy(bool)
    is_tested = remains & (table["claims"] >= _LEAST_CLAIMS) & (table[PERIL] != _BLANK)
    weak = []
    for place in table[is_tested].dropna(subset="signal").sort_values("signal").index:
        others = remains & (table.index != place)
        rest, rest_sd = _slope(counts[others].sum(axis=0), record, volume)
        signal, sd = table.loc[place, ["signal", "signal_sd"]].to_numpy(float)
        is_below = rest - signal > _STANDARD_ERRORS * np.hypot(sd, rest_sd)
        if is_below and rest > _STANDARD_ERRORS * rest_sd and signal < _WEAK * rest:
            weak.append(int(place))
            remains = others
    return weak


def _suggest(product: str, weak: pd.DataFrame, cost_only: CostOnly, findings: Findings) -> None:
    named = dict(cost_only.get(product, {}))
    named[PERIL] = (*named.get(PERIL, ()), *sorted(weak[PERIL]))
    pairs = ", ".join(f"{_key(column)} = {_toml(list(values))}" for column, values in named.items())
    findings.add(
        "peril_without_signal",
        f"Its {weak['claims'].sum():,} claims for {listed(sorted(weak[PERIL]))} hardly follow "
        "customers' claims on other products, as its other claims do, so they blur the risk "
        "profiles. To count them for their cost alone, set this in crosscred.toml, under "
        f"[products.{_key(product)}]:\n    cost_only = {{ {pairs} }}",
        product,
    )


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
