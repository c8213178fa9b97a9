"""A design in which every level, slope, bend and interaction is an effect that a prior shrinks.

Effects treat all levels alike, so that it does not matter which is the base. A matrix of loadings
turns them into the usual coefficients against the base levels.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from crosscred.columnar import Floats, Ints, sum_by
from crosscred.core import Factors, as_numbers, factor_column
from crosscred.regression._design import Design, pool
from crosscred.regression._terms import Term

YEAR = "(year)"
"""The factor that holds a period's calendar year."""

_REACH = 3
"""In a bend or an interaction, a number is scaled to stay within so many units of its mean."""
_DENSE_NUMBERS, _DENSE_SHARE = 2e7, 0.1
"""A design matrix this small and this full is quicker as a dense one."""


class Label(NamedTuple):
    """What an effect is. Products whose effects have the same label can share a part of them."""

    kind: str
    term: str
    level: str


class _Block(NamedTuple):
    """Some effects of one factor, as a constant (first row) and its columns but for the base."""

    labels: list[Label]
    loadings: Floats


@dataclass(frozen=True, eq=False)
class Effects:
    """One product's design.

    Attributes:
        columns: What each coefficient stands for, as in `Regression.coefficients`, (p rows).
        cell: Each row's combination of factors, (rows,).
        matrix: The design, (cells, p).
        labels: The effects, from the intercept on, (e,).
        loadings: The coefficients of each effect, (p, e).
    """

    columns: pd.DataFrame
    cell: Ints
    matrix: Floats | sparse.csr_array
    labels: list[Label]
    loadings: Floats

    @classmethod
    def of(
        cls, rows: pd.DataFrame, total: Floats, weight: Floats, factors: Factors, room: int
    ) -> Self:
        """The factors, a walk over the column `YEAR`, and as many interactions as have room.

        Numbers bend, by a square or by their spline. The user's own interactions always enter, and
        then the others, smallest first, up to `room` effects in all.
        """
        cells, cell = pool(rows, (*factors.names, YEAR))
        events, volume = sum_by(cell, total), sum_by(cell, weight)
        terms, blocks, simple = {}, [], {}
        for name in factors.names:
            values = cells[factor_column(name)]
            term = Term.learn(name, factors, values, volume, events)
            main, simple[name] = _blocks(term, values, volume)
            terms[name] = term
            blocks += [(name, block) for block in main]
        if len(years := np.unique(cells[factor_column(YEAR)])) > 1:
            terms[YEAR] = _year_term(years)
            blocks.append((YEAR, _walk(terms[YEAR], "year", [str(year) for year in years[1:]])))
        squares = [(name, name) for name in factors.names if _can_bend(terms[name], cells)]
        used = 1 + len(squares) + sum(len(block.labels) for _, block in blocks)
        design = Design(terms, (*squares, *_pairs(factors, simple, room - used)))
        columns, (matrix, _) = design.columns(), design.encode(cells)
        support = abs(matrix).sign().T
        columns = columns.assign(weight=support @ volume, events=support @ events)
        size = matrix.shape[0] * matrix.shape[1]
        is_dense = size <= min(_DENSE_NUMBERS, matrix.nnz / _DENSE_SHARE)
        labels, loadings = _assemble(design, columns, blocks, simple)
        return cls(columns, cell, matrix.toarray() if is_dense else matrix, labels, loadings)


def _block(term: Term, kind: str, levels: list[str], heights: Floats) -> _Block:
    """Effects with these heights at each of the term's columns, (columns, effects)."""
    is_base = term.columns["is_base"].to_numpy(bool)
    constant = heights[is_base].sum(axis=0)
    labels = [Label(kind, term.factor, level) for level in levels]
    return _Block(labels, np.vstack([constant, heights[~is_base] - constant]))


def _blocks(term: Term, values: pd.Series, volume: Floats) -> tuple[list[_Block], _Block]:
    """A factor's own effects, and those by which it enters an interaction."""
    if term.has_levels:
        levels = _block(term, "level", [*term.columns["level"]], np.eye(len(term.columns)))
        return [levels], levels
    numbers, kind = as_numbers(values), term.columns["kind"].to_numpy()
    is_known = ~np.isnan(numbers)
    numbers = numbers[is_known].clip(*term.columns[["lowest", "highest"]].iloc[0])
    centre = np.average(numbers, weights=volume[is_known])
    spread = np.sqrt(np.average((numbers - centre) ** 2, weights=volume[is_known]))
    line = np.where(
        kind == "knot", term.columns["position"].to_numpy(float) - centre, kind == "slope"
    )
    if numbers.min() == numbers.max():
        line, spread = line * 0.0, 1.0
    main = [_block(term, "slope", [""], line[:, None] / spread)]
    if "knot" in kind:
        main.append(_walk(term, "bend", [*term.columns["level"][kind == "knot"]][1:]))
    if "blank" in kind:
        main.append(_block(term, "level", ["blank"], (kind == "blank")[:, None] * 1.0))
    widest = max(spread, np.abs(numbers - centre).max() / _REACH)
    return main, _block(term, "slope", [""], line[:, None] / widest)


def _walk(term: Term, kind: str, levels: list[str]) -> _Block:
    """A step up to each knot from the one before it, around the knots' average height."""
    steps = np.tri(len(levels) + 1, len(levels), -1)
    heights = np.zeros((len(term.columns), len(levels)))
    heights[: len(steps)] = steps - steps.mean(axis=0)
    return _block(term, kind, levels, heights)


def _year_term(years: Ints) -> Term:
    """A knot at each year, so that a later year has the effect of the last."""
    columns = {"kind": "knot", "level": years.astype(str), "is_base": years == years[-1]}
    limits = {"position": years * 1.0, "lowest": years[0] * 1.0, "highest": years[-1] * 1.0}
    return Term(YEAR, pd.DataFrame(columns | limits))


def _can_bend(term: Term, cells: pd.DataFrame) -> bool:
    is_line = term.columns["kind"].iloc[0] == "slope"
    return is_line and cells[factor_column(term.factor)].nunique() > 2


def _pairs(factors: Factors, simple: dict[str, _Block], room: int) -> Iterator[tuple[str, str]]:
    def size(pair: tuple[str, str]) -> int:
        return len(simple[pair[0]].loadings) * len(simple[pair[1]].loadings)

    yield from factors.interactions
    room -= sum(map(size, factors.interactions))
    named = set(map(frozenset, factors.interactions))
    varying = [name for name in factors.names if simple[name].loadings[1:].any()]
    for pair in sorted(combinations(varying, 2), key=size):
        if frozenset(pair) not in named and (room := room - size(pair)) >= 0:
            yield pair


def _assemble(
    design: Design,
    columns: pd.DataFrame,
    blocks: list[tuple[str, _Block]],
    simple: dict[str, _Block],
) -> tuple[list[Label], Floats]:
    """Place every effect's loadings at the design's columns."""
    is_main = ((columns["kind"] != "interaction") & ~columns["is_base"]).to_numpy()
    factor, other = columns["factor"].to_numpy(), columns["other_factor"].to_numpy()
    places = {
        name: np.append(0, np.flatnonzero(is_main & (factor == name))) for name in design.terms
    }
    parts = [(np.zeros(1, int), _Block([Label("intercept", "", "")], np.ones((1, 1))))]
    parts += [(places[name], block) for name, block in blocks]
    for first, second in design.interactions:
        grid = np.add.outer(places[first], places[second])  # right in its first row and column
        grid[1:, 1:].flat = np.flatnonzero((factor == first) & (other == second))
        kind, term = "bend" if first == second else "interaction", f"{first} × {second}"
        left, right = simple[first], simple[second]
        labels = [
            Label(kind, term, f"{a.level} × {b.level}") for a in left.labels for b in right.labels
        ]
        parts.append(
            (grid.ravel(), _Block(labels, np.kron(left.loadings, right.loadings).astype(float)))
        )
    placed = [np.zeros((len(columns), len(block.labels))) for _, block in parts]
    for target, (rows, block) in zip(placed, parts, strict=True):
        np.add.at(target, rows, block.loadings)
    return [label for _, block in parts for label in block.labels], np.hstack(placed)
