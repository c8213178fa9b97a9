"""The Backtests section: the test of prospects, lift, and the comparison of models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from crosscred.core import Z
from crosscred.report._axes import Axis
from crosscred.report._blocks import (
    BLUE,
    GREY,
    ORANGE,
    Block,
    Chart,
    Note,
    Plot,
    Section,
    Series,
    Style,
    shows,
)
from crosscred.report._estimates import RATIO, groups_plot
from crosscred.report._numbers import percent_tick
from crosscred.report._verdict import Read

_TESTS: dict[str, tuple[str, str, float, Style]] = {
    "hidden_product": ("Predicting a hidden product", ORANGE, -0.17, "rings"),
    "next_period": ("Predicting the latest year", BLUE, 0.17, "dots"),
}


@shows("marts.backtests")
def prospects(table: pd.DataFrame) -> Iterator[Block]:
    """The deviance that the published model saves where only a prospect's data is known."""
    is_tested = (table["test"] == "prospect") & (table["metric"] == "deviance_ratio")
    published = table[is_tested & table["is_published"]]
    if published.empty:
        return
    products = sorted(published["product"])
    sized = table[is_tested & (table["model"] == "sized") & table["product"].isin(products)]
    offset = -0.17 if len(sized) else 0
    series = [
        _savings("With the scores", published, "product", products, BLUE, offset, "dots"),
        _savings(
            "From the size of other products alone", sized, "product", products, GREY, 0.17, "rings"
        ),
    ]
    yield Chart(
        "Predicting for a prospect",
        "Each product was hidden with its own policy's factors, so that only what the list knows "
        "was left: the estimate beats that from the customer's columns where it lies to the right "
        "of zero; lines are 95% intervals.",
        [_savings_plot("", Axis.names("Product", products), series)],
    )


def lift(read: Read) -> Iterator[Block]:
    """Predicted against observed claims in the published model's hidden-product test."""
    table = read("marts.lift")
    if table.columns.empty:
        return
    if not table["is_published"].any():
        yield Note("There is no lift chart: too few customers hold more than one product.")
        return
    table = table[table["is_published"]]
    # The products share a scale, but for one whose wide intervals would flatten the others.
    tops = table.groupby("product")[["predicted", "observed_high"]].max().max(axis=1)
    usual = tops[tops <= 2 * tops.quantile(0.5, "lower")].max()
    plots = [
        groups_plot(
            str(product),
            rows,
            "Fifth of customers, best scores first",
            Axis.linear(RATIO, 0, 1, usual, tops[str(product)]),
        )
        for product, rows in table.groupby("product")
    ]
    yield Chart(
        "Predicted against observed lift",
        "Customers were scored from their other products alone: the scores work "
        "if the dots rise from left to right and stay near the dashed line.",
        plots,
    )


def models(read: Read) -> Iterator[Block]:
    """Each model's deviance in both backtests, and why one was chosen."""
    table, choice = read("marts.backtests"), read("marts.model_choice")
    if choice.empty:
        return
    chosen = choice["model"].iloc[0]
    reason = f"The scores come from the {chosen} model. {choice['reason'].iloc[0]}"
    if not table.empty:
        uses_all_products = table["from_products"].isna() & ~table["model"].isin(
            ["a_priori", "flat_rate"]
        )
        is_shown = uses_all_products & table["test"].isin(list(_TESTS))
        table = table[is_shown & (table["metric"] == "deviance_ratio")]
    if table.empty:
        yield Note(reason)
        return
    published = set(table.loc[table["is_published"], "model"])
    names = sorted(table["model"].unique(), key=lambda name: (name not in published, name))
    yield Chart(
        "Model comparison",
        "On claims that it had not seen, a model beats the a priori fit where it lies to the right "
        "of zero; lines are 95% intervals.",
        [_comparison_plot(str(product), rows, names) for product, rows in table.groupby("product")],
        reason,
    )


def _comparison_plot(product: str, figures: pd.DataFrame, names: list[str]) -> Plot:
    series = [
        _savings(name, figures[figures["test"] == test], "model", names, colour, offset, style)
        for test, (name, colour, offset, style) in _TESTS.items()
    ]
    return _savings_plot(product, Axis.names("Model", names), series)


def _savings(
    name: str,
    ratios: pd.DataFrame,
    by: str,
    order: list[str],
    colour: str,
    offset: float,
    style: Style,
) -> Series:
    """One less each deviance ratio, with its interval."""
    at = pd.Index(order).get_indexer(pd.Index(ratios[by])) + offset
    saved, margin = 1 - ratios["value"], Z * ratios["standard_error"]
    return Series(name, at, saved, style, colour, (saved - margin, saved + margin))


def _savings_plot(title: str, along: Axis, series: list[Series]) -> Plot:
    drawn = [each for each in series if np.size(each.at)]
    ends = [end for each in drawn for end in each.interval or ()]
    across = Axis.linear("Deviance saved", 0, *ends, write=percent_tick)
    return Plot(title, along, across, drawn, 0, is_sideways=True)


SECTION = Section(
    "Backtests",
    "Do the scores predict claims that the model has not seen?",
    (prospects, lift, models),
)
