"""Claim histories as arrays, with an axis each for periods, products and customers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Days, Floats, Ints, rank, sum_by
from crosscred.core import DataError, Finding, Findings

_BATCH_NUMBERS = 2**18
"""The size of a batch's largest working array: small enough to stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Experience:
    """The claims of I customers on K products over J consecutive years.

    Customers are the last axis, so that formulas run over long contiguous vectors. A cell without
    cover is zero in all three arrays.

    Attributes:
        customers: Sorted ids, (I,).
        products: Names, (K,).
        periods: The last day of each year, (J,).
        claims: Claim counts N, (J, K, I).
        expected: A priori expected counts λ, (J, K, I).
        exposure: Years of cover, (J, K, I).
        findings: What had to be left out.
    """

    customers: pd.Index
    products: tuple[str, ...]
    periods: Days
    claims: Floats
    expected: Floats
    exposure: Floats
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.periods, self.claims, self.expected, self.exposure):
            array.flags.writeable = False

    @classmethod
    def from_table(cls, cells: pd.DataFrame, products: Iterable[str] | None = None) -> Self:
        """Add up the rows of each customer, product and period. Their order has no effect.

        Args:
            cells: customer_id, product, period_end, exposure, claim_count and expected_claims.
                If there is a period_effect, it multiplies the expected claims.
            products: Products to include even if nobody holds them.

        Raises:
            DataError: A number is blank or negative, or the periods are not whole years apart.
        """
        customer, customers = rank(cells["customer_id"])
        product, held = rank(cells["product"])
        period, periods = _number_periods(cells["period_end"])
        names = sorted({*held, *(() if products is None else products)})
        shape = (len(periods), len(names), len(customers))
        cell = period * (shape[1] * shape[2])
        cell += (pd.Index(names).get_indexer(held) * shape[2])[product]
        cell += customer
        del customer, product, period  # on a large book they weigh half as much as the result
        has_three_in_a_cell = np.bincount(cell).max(initial=0) > 2
        if "period_effect" in cells:
            cells = cells.assign(expected_claims=cells["expected_claims"] * cells["period_effect"])
        claims, expected, exposure = (
            _add_up(cell, _numbers(cells, column), shape, in_order=has_three_in_a_cell)
            for column in ("claim_count", "expected_claims", "exposure")
        )
        findings = Findings()
        is_uncovered = expected == 0
        if unexpected := claims[is_uncovered].sum():
            findings.add(
                "claims_not_expected",
                f"Credibility leaves out {unexpected:,.0f} claims of periods in which the "
                "expected number is zero. Check the exposure and the tariff of those rows.",
            )
            claims[is_uncovered] = 0
        exposure[is_uncovered] = 0
        ids = pd.Index(customers, dtype="str")
        return cls(ids, tuple(names), periods, claims, expected, exposure, tuple(findings))

    @cached_property
    def total_claims(self) -> Floats:
        """Claim counts over all periods, (K, I)."""
        return np.asarray(self.claims.sum(axis=0))

    @cached_property
    def total_expected(self) -> Floats:
        """Expected counts over all periods, (K, I)."""
        return np.asarray(self.expected.sum(axis=0))

    @cached_property
    def has_held(self) -> Bools:
        """Whether the customer had the product in any period, (K, I)."""
        return self.total_expected > 0

    @cached_property
    def joint_holders(self) -> Ints:
        """The number of customers who have held both products, (K, K)."""
        held = self.has_held.astype(float)
        return np.asarray(held @ held.T, dtype=np.int64)

    def of_customers(self, which: Bools | slice) -> Self:
        """The histories of some of the customers."""

        def pick(array: Floats) -> Floats:
            return array[..., which] if isinstance(which, slice) else array.compress(which, axis=2)

        return self._map_arrays(pick, customers=self.customers[which])

    def of_periods(self, which: slice) -> Self:
        """The histories over a run of periods."""
        return self._map_arrays(lambda array: array[which], periods=self.periods[which])

    def of_products(self, products: Sequence[str]) -> Self:
        """The histories on just these products, in this order. Nobody holds an unknown one."""
        if tuple(products) == self.products:
            return self
        source = pd.Index(self.products).get_indexer(pd.Index(products))

        def pick(array: Floats) -> Floats:
            picked = np.zeros((len(self.periods), len(products), len(self.customers)))
            picked[:, source >= 0] = array[:, source[source >= 0]]
            return picked

        return self._map_arrays(pick, products=tuple(products))

    def hiding(self, is_hidden: Bools) -> Self:
        """The histories as if nobody had ever held the marked products, (K,)."""
        return self._map_arrays(lambda array: array * ~is_hidden[:, None])

    def _map_arrays(self, change: Callable[[Floats], Floats], **labels: Any) -> Self:
        claims, expected, exposure = map(change, (self.claims, self.expected, self.exposure))
        return replace(self, claims=claims, expected=expected, exposure=exposure, **labels)

    def batches(self, numbers_per_customer: int) -> Iterator[tuple[slice, Self]]:
        """Yield batches of customers with their positions, sized by the numbers that each needs."""
        size = max(_BATCH_NUMBERS // max(numbers_per_customer, 1), 1)
        for start in range(0, len(self.customers), size):
            positions = slice(start, start + size)
            yield positions, self.of_customers(positions)


def _number_periods(period_end: pd.Series) -> tuple[Ints, Days]:
    """Each row's year, counted from the first, and the last day of every year."""
    code, found = rank(period_end)
    ends = pd.DatetimeIndex(found)
    if ends.empty:
        return code, np.array([], dtype="datetime64[D]")
    if ends.month.nunique() > 1 or ends.year.has_duplicates:
        shown = ", ".join(ends[:4].strftime("%Y-%m-%d"))
        raise DataError(f"Periods must end whole years apart, but period_end holds {shown}.")
    year = ends.year.to_numpy(dtype=np.int64) - ends[0].year
    months = np.datetime64(ends[0], "M") + 12 * np.arange(year[-1] + 1)
    days = (months + 1).astype("datetime64[D]") - 1
    days[year] = ends.to_numpy()
    return year[code], days


def _numbers(cells: pd.DataFrame, column: str) -> Floats:
    values = cells[column].to_numpy(dtype=float, na_value=np.nan)
    if wrong := np.count_nonzero(~(np.isfinite(values) & (values >= 0))):
        raise DataError(
            f"{column} is blank, infinite or negative in {wrong:,} of {len(cells):,} rows. "
            "It must be zero or more."
        )
    return values


def _add_up(cell: Ints, values: Floats, shape: tuple[int, int, int], *, in_order: bool) -> Floats:
    """Sum by cell. Three or more terms are added by size, or row order would move the last bit."""
    if in_order:
        order = np.argsort(values)
        cell, values = cell[order], values[order]
    return sum_by(cell, values, int(np.prod(shape))).reshape(shape)
