"""The Frequency section: the relativities of the a priori fit."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from crosscred.core import ZONE, Z, counted
from crosscred.report._axes import Axis
from crosscred.report._blocks import GREY, Block, Chart, Plot, Section, Series, shows
from crosscred.report._numbers import whole

_VISIBLE_EFFECT = 0.03
_LARGEST_LOG = 10


@shows("marts.relativities", "marts.fit_by_level")
def relativities(table: pd.DataFrame, levels: pd.DataFrame) -> Iterator[Block]:
    """Each product's relativities, without rare levels, which may identify a customer."""
    effects = table[(table["target"] == "frequency") & (table["kind"] != "intercept")]
    is_unclear = (effects["relativity_low"] < 1) & (effects["relativity_high"] > 1)
    is_faint = (effects["kind"] == "interaction") & (effects["treatment"] == "shrunk") & is_unclear
    effects = effects[(effects["treatment"] != "dropped") & ~is_faint]
    plots, hidden = [], 0
    for product, rows in effects.groupby("product"):
        product_levels = levels[levels["product"] == product]
        common = set(zip(product_levels["factor"], product_levels["level"], strict=True))
        is_shown = [_is_common(row, common) for row in rows[["kind", "factor", "level"]].to_numpy()]
        hidden += is_shown.count(False)
        if any(is_shown):
            plots.append(_relativities_plot(str(product), rows[is_shown]))
    left_out = {"rarer level": hidden, "faint interaction": int(is_faint.sum())}
    unshown = " and ".join(counted(count, what) for what, count in left_out.items() if count)
    if plots:
        yield Chart(
            "Relativities",
            "A dot to the right of 1 means more claims than at the factor's base level, or for a "
            "number, more with each step up; one whose line crosses 1 may make no difference.",
            plots,
            f"Not shown: {unshown}. marts.relativities has them all." if unshown else "",
        )


def _is_common(row: np.ndarray, common: set[tuple[str, str]]) -> bool:
    kind, factor, level = row
    if kind == "interaction":
        parts = zip(factor.split(" × "), level.split(" × "), strict=False)
        return all(part in common or part[1] == "per unit" for part in parts)
    return kind != "level" or factor == ZONE or (factor, level) in common


def _relativities_plot(product: str, rows: pd.DataFrame) -> Plot:
    steps = [*map(_step, rows["kind"], rows["coefficient"], rows["standard_error"])]
    labels = [*map(_label, rows["kind"], rows["level"], steps)]
    along, at = Axis.grouped("Factor and level", rows["factor"], labels)
    effect, margin = rows["coefficient"] * steps, Z * rows["standard_error"] * steps
    value, low, high = (
        np.exp(log.clip(-_LARGEST_LOG, _LARGEST_LOG))
        for log in (effect, effect - margin, effect + margin)
    )
    is_base = (rows["treatment"] == "base").to_numpy()
    estimated = np.where(is_base, np.nan, value)
    series = [
        Series("Relativity, with 95% interval", at, estimated, "dots", interval=(low, high)),
        Series("Base level", at[is_base], np.ones(is_base.sum()), "rings", GREY),
    ]
    across = Axis.ratios("Claim frequency ÷ base", value, low, high)
    return Plot(product, along, across, series, 1, is_sideways=True)


def _step(kind: str, coefficient: float, error: float) -> float:
    """The power of ten of a number's units over which its slope can be seen."""
    size = max(abs(coefficient), 0 if pd.isna(error) else error)
    if kind != "slope" or not 0 < size < _VISIBLE_EFFECT:
        return 1
    return float(10 ** math.ceil(math.log10(_VISIBLE_EFFECT / size)))


def _label(kind: str, level: str, step: float) -> str:
    if kind == "slope":
        return f"each {whole(step)} more"
    if kind == "knot":
        return f"at {np.format_float_positional(float(level), 4, fractional=False, trim='-')}"
    return level


SECTION = Section(
    "Frequency",
    "How do the rating factors raise or lower the expected number of claims?",
    (relativities,),
)
