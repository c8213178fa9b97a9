"""The Claim scores section: the scales, their effects, and the comparison of all models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from crosscred.core import counted, listed
from crosscred.report._axes import Axis
from crosscred.report._blocks import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Block,
    Chart,
    Plot,
    Section,
    Series,
    Style,
    Table,
    shows,
)
from crosscred.report._numbers import fixed, percent_tick, whole

_MOST_PAIRS = 12
_ORIGINS = {"search": "searched", "configured": "configured", "fallback": "too little data"}
_AUDIENCES: dict[str, tuple[str, Style, str]] = {
    "holders": ("Holders, with 95% band", "line", BLUE),
    "prospects": ("Prospects, with 95% band", "dashed", ORANGE),
}
_CURVES: tuple[tuple[Style, str], ...] = (("line", BLUE), ("dashed", ORANGE), ("chained", GREEN))
_FAMILY_COLUMNS = ["benchmark_frequency_family", "benchmark_severity_family"]
_FAMILIES = {
    "poisson": "Poisson",
    "negative_binomial": "Negative binomial",
    "zero_inflated_poisson": "Zero-inflated Poisson",
    "gamma": "Gamma",
    "inverse_gaussian": "Inverse Gaussian",
    "pareto": "Pareto",
    "": "None: counts alone",
}


@shows("marts.claim_scales")
def scales(table: pd.DataFrame) -> Iterator[Block]:
    """The scale in use for each product."""
    used = table[table["place"] == 1]
    yield Table(
        "Scales",
        "A claim-free year leads one level up and a claim several down; level 1 is the worst.",
        {
            "Product": [*used["product"]],
            "Origin": [_ORIGINS[origin] for origin in used["origin"]],
            "Top level": [*map(whole, used["top_level"])],
            "Entry level": [*map(whole, used["entry_level"])],
            "Levels lost for a claim": [*map(whole, used["jump"])],
        },
        text_columns=2,
    )


@shows("marts.claim_score_effects")
def effects(table: pd.DataFrame) -> Iterator[Block]:
    """Each score's effect on its own product, then the strongest effects on other products."""
    is_same_product = table["product"] == table["score_product"]
    same = table[is_same_product].groupby("product")
    if plots := [_effect_plot(str(name), rows) for name, rows in same]:
        yield Chart(
            "Discount or surcharge by claim score",
            "Below 1 is a discount and above 1 a surcharge, against a customer at the entry level.",
            plots,
        )
    pairs = [rows for _, rows in table[~is_same_product].groupby(["product", "score_product"])]
    pairs.sort(
        key=lambda rows: -np.average(np.log(rows["relativity"]) ** 2, weights=rows["exposure"])
    )
    rest = len(pairs) - _MOST_PAIRS
    footnote = f"Not shown: {counted(rest, 'weaker pair')}, in marts.claim_score_effects."
    if pairs:
        yield Chart(
            "What a score says about other products",
            "A curve that falls from left to right means that good customers on one product claim "
            "less on the other; for holders it comes on top of their own score.",
            [
                _effect_plot("{score_product} → {product}".format(**rows.iloc[0]), rows)
                for rows in pairs[:_MOST_PAIRS]
            ],
            footnote if rest > 0 else "",
        )


def _effect_plot(title: str, rows: pd.DataFrame) -> Plot:
    series = []
    for audience, curve in rows.groupby("applies_to"):
        name, style, colour = _AUDIENCES[str(audience)]
        band = curve["relativity_low"], curve["relativity_high"]
        series.append(Series(name, curve["score_level"], curve["relativity"], style, colour, band))
    across = Axis.ratios("Relativity", rows["relativity_low"], rows["relativity_high"])
    return Plot(title, Axis.linear("Claim score", rows["score_level"]), across, series, 1)


@shows("marts.lorenz_curves", "marts.minimax")
def lorenz_curves(table: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[Block]:
    """Ordered Lorenz curves for the model of each kind with the best mean ratio Gini."""
    in_other_family = pairs["alternative"].str.contains(" ")
    rivals = pairs[(pairs["benchmark"] == "a_priori") & ~in_other_family]
    ginis = rivals.groupby("alternative")["ratio_gini"].mean()
    names = ginis.sort_values(ascending=False, kind="stable").index.to_series()
    kinds = names.str.extract(r"^(claim_score_one|claim_score_multi|a_priori|flat|)")[0]
    shown = names[~kinds.duplicated() & ~kinds.isin(["a_priori", "flat"])].sort_index()
    yield Chart(
        "Ordered Lorenz curves",
        "Customers run from those a model rates best to those it rates worst, against the a priori "
        "fit: the deeper its curve sags, the better it foresaw the latest year.",
        [_lorenz_plot(str(name), rows, [*shown]) for name, rows in table.groupby("product")],
        "Shown are the best of the credibility, one-product and multi-product models.",
    )


def _lorenz_plot(product: str, rows: pd.DataFrame, models: list[str]) -> Plot:
    series = [Series("No better than a priori", [0, 1], [0, 1], "dotted", GREY)]
    for model, (style, colour) in zip(models, _CURVES, strict=False):
        curve = rows[rows["model"] == model]
        series.append(Series(model, curve["premium_share"], curve["loss_share"], style, colour))
    along = Axis.linear("Share of a priori premium", 0, 1, write=percent_tick)
    across = Axis.linear(f"Share of claim {rows['basis'].iloc[0]}", 0, 1, write=percent_tick)
    return Plot(product, along, across, series)


@shows("marts.minimax")
def minimax(table: pd.DataFrame) -> Iterator[Block]:
    """Each model's greatest ratio Gini as a benchmark, in its best families, by product."""
    worst = table[table["is_strongest"]]
    models = _least_by(worst.assign(model=worst["benchmark"].str.split().str[0]), ["model"])
    winners = worst[worst["is_minimax"]].set_index("product")
    reach = winners["ratio_gini"] + winners["standard_error"]
    is_close = (worst["ratio_gini"] <= worst["product"].map(reach)).groupby(worst["product"])
    close = {name: f"{marks.sum()} of {len(marks)}" for name, marks in is_close}
    on_counts = worst.loc[worst["basis"] == "counts", "product"].unique()
    basis = ""
    if len(on_counts):
        basis = f" For lack of amounts, counts stand in for {listed(on_counts)}."
    yield Table(
        "Mini-max table",
        "The most that any rival would gain if this model set the premiums, in the families that "
        "suit it best, as a ratio Gini on the latest year with its standard error; the star marks "
        f"the least.{basis}",
        {"Benchmark model": [*models.index, "Benchmarks within a standard error of the star"]}
        | {str(name): [*column, close[name]] for name, column in models.items()},
        has_total=True,
    )


@shows("marts.minimax")
def minimax_by_family(table: pd.DataFrame) -> Iterator[Block]:
    """The same figures for each pair of families, with its best model."""
    if _FAMILY_COLUMNS[0] not in table:  # an older release
        return
    pairs = _least_by(
        table[table["is_strongest"]].fillna({_FAMILY_COLUMNS[1]: ""}), _FAMILY_COLUMNS
    )
    order = [
        (count, size) for count in _FAMILIES for size in _FAMILIES if (count, size) in pairs.index
    ]
    yield Table(
        "Mini-max table by family",
        "The same contest, by the distributions of claim counts and claim sizes, each pair with "
        "the model that suits it best; marts.minimax has every model in every pair.",
        {
            "Counts": [_FAMILIES[count] for count, _ in order],
            "Sizes": [_FAMILIES[size] for _, size in order],
        }
        | {str(name): [*column] for name, column in pairs.loc[order].items()},
        text_columns=2,
    )


def _least_by(worst: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The least ratio Gini of each group of benchmarks as text, with a column for each product."""
    ranked = worst.sort_values(["is_minimax", "ratio_gini"], ascending=[False, True])
    least = ranked.drop_duplicates(["product", *keys])
    cells = [
        f"{'★ ' if is_winner else ''}{fixed(gini)} ± {fixed(error)}"
        for is_winner, gini, error in least[
            ["is_minimax", "ratio_gini", "standard_error"]
        ].to_numpy()
    ]
    return least.assign(cell=cells).pivot(index=keys, columns="product", values="cell").fillna("–")


SECTION = Section(
    "Claim scores",
    "What would a bonus-malus scale charge, and does it predict as well as credibility?",
    (scales, effects, lorenz_curves, minimax, minimax_by_family),
)
