"""The Economics section: costs, perils, buyers, uplift, take-up, and marketing factors."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from crosscred.core import Z
from crosscred.report._axes import Axis
from crosscred.report._blocks import Block, Chart, Section, Table, shows
from crosscred.report._estimates import groups_plot
from crosscred.report._numbers import fixed, percent, percent_tick, whole, with_interval

_FEW_CLAIMS = 5
"""A level that expects fewer is not named, because its name might tell who is in it."""
_MOST_EFFECTS = 30
_BASES = {"control": "Control group", "uncalled": "Uncalled prospects"}


@shows("marts.cost_levels")
def cost_levels(table: pd.DataFrame) -> Iterator[Block]:
    """How each product's cost is brought to the coming year."""
    rows = table[table["has_amounts"]]
    if rows.empty:
        return
    columns = {
        "Product": [*rows["product"]],
        "Claims": [*map(whole, rows["claims"])],
        "Development": [*map(fixed, rows["ultimate_factor"].where(rows["is_developed"]))],
        "Cost trend": [*map(percent, rows["cost_trend"])],
    }
    if rows["loss_ratio"].notna().any():
        columns |= {
            "Premium trend": [*map(percent, rows["premium_trend"])],
            "Own loss ratio": [*map(percent, rows["observed_loss_ratio"])],
            "Its weight": [*map(percent, rows["credibility"].where(rows["loss_ratio"].notna()))],
            "Loss ratio used": [*map(percent, rows["loss_ratio"])],
        }
    yield Table(
        "Costs in the coming year",
        "Development takes today's amounts to their ultimate value, and trends are yearly. The "
        "event load is a share of the premium, on top of the loss ratio.",
        columns | {"Event load": [*map(percent, rows["event_load"])]},
    )


@shows("marts.severity_parameters")
def cost_profiles(table: pd.DataFrame) -> Iterator[Block]:
    """How far a customer's cost follows their risk profile."""
    if not table["claimants"].any():
        return
    own, margin = table["own_elasticity"], Z * table["own_elasticity_sd"]
    figures = zip(own, own - margin, own + margin, strict=True)
    power = 1 + table["elasticity"]
    yield Table(
        "From risk profile to cost profile",
        "A claim's amount goes with the hidden risk to the power γ. Below 0, those who claim "
        "often claim less each time, so a good risk saves less than their risk profile says. "
        "γ stays 0 until the claims prove otherwise.",
        {
            "Product": [*table["product"]],
            "Claimants": [*map(whole, table["claimants"])],
            "Own γ (95% interval)": [with_interval(*row, decimals=2) for row in figures],
            "γ used": [*map(fixed, table["elasticity"])],
            "Cost at half the risk": [*map(fixed, 0.5**power)],
            "At twice the risk": [*map(fixed, 2**power)],
        },
    )


@shows("marts.perils")
def perils(table: pd.DataFrame) -> Iterator[Block]:
    """Each product's commonest perils, and what they say about the customer."""
    totals = table.groupby("product")["claim_amount"].transform("sum")
    table = table.assign(share=table["claim_amount"] / totals.where(totals > 0))
    rows = table[table["claims"] >= _FEW_CLAIMS].nlargest(_MOST_EFFECTS, "claims").sort_index()
    if rows.empty:
        return
    signal, margin = rows["signal"], Z * rows["signal_sd"]
    figures = zip(signal, signal - margin, signal + margin, strict=True)
    yield Table(
        "Perils",
        "The signal is how closely a peril's claims follow the customer's record on other "
        "products. One near 0, where the others are well above it, belongs under cost_only.",
        {
            "Product": [*rows["product"]],
            "Peril": [*rows["peril"]],
            "Counts for": [
                "Cost only" if mark else "Risk and cost" for mark in rows["is_cost_only"]
            ],
            "Claims": [*map(whole, rows["claims"])],
            "Share of the cost": [*map(percent, rows["share"])],
            "Signal (95% interval)": [with_interval(*row, decimals=2) for row in figures],
        },
        text_columns=3,
    )


@shows("marts.buyers")
def buyers(table: pd.DataFrame) -> Iterator[Block]:
    """How buyers differ from holders."""
    yield Table(
        "Buyers against holders",
        "At 1, a buyer claims what their scores predict, and pays what a like holder does. A "
        "claims ratio stays near 1 until enough claims prove otherwise.",
        {
            "Product": [*table["product"]],
            "Past buyers": [*map(whole, table["buyers"])],
            "Their claims": [*map(whole, table["buyers_claims"])],
            "Claims ratio after an offer": [*map(fixed, table["buyer_ratio"])],
            "Without an offer": [*map(fixed, table["unasked_ratio"])],
            "First premium": [*map(fixed, table["newcomer_ratio"])],
        },
    )


@shows("marts.uplift")
def uplift(table: pd.DataFrame) -> Iterator[Block]:
    """Past contacts' sales against those without a contact."""
    rows = table[table["uplift"].notna()]
    if rows.empty:
        return
    points = 100 * rows[["uplift", "uplift_low", "uplift_high"]].to_numpy(float)
    yield Table(
        "What a contact adds",
        "Only the difference is the offer's doing; an interval that spans 0 proves nothing.",
        {
            "Product": [*rows["product"]],
            "Compared with": [_BASES[basis] for basis in rows["basis"]],
            "Contacts": [*map(whole, rows["contacts"])],
            "Bought": [*map(percent, rows["without_contact"] + rows["uplift"])],
            "Without contact": [*map(percent, rows["without_contact"])],
            "Points added (95% interval)": [with_interval(*row, decimals=1) for row in points],
        },
        text_columns=2,
    )


@shows("marts.take_up_calibration", "marts.take_up_diagnostics")
def take_up(groups: pd.DataFrame, diagnostics: pd.DataFrame) -> Iterator[Block]:
    """The take-up model's calibration, where there are past contacts."""
    auc = diagnostics.set_index("product")["auc"]
    plots = []
    for product, rows in groups.groupby("product"):
        shares = rows[["predicted", "observed_high"]]
        across = Axis.linear("Share who bought", 0, shares, write=percent_tick)
        title = f"{product} (AUC {fixed(auc[str(product)])})"
        plot = groups_plot(title, rows, "Group of contacts, least likely first", across)
        plots.append(replace(plot, reference=None))
    yield Chart(
        "Take-up on past contacts",
        "Take-up is well predicted if the dots stay near the dashed line.",
        plots,
    )


@shows("marts.relativities")
def marketing(table: pd.DataFrame) -> Iterator[Block]:
    """The factors that steer the selection but not the tariff."""
    pairs = pd.MultiIndex.from_frame(table[["product", "factor"]])
    is_rated = pairs.isin(pairs[table["target"] == "frequency"])
    effects = table[(table["target"] == "marketing_score") & ~is_rated]
    is_shown = effects["treatment"].isin(["base", "estimated"]) & (effects["weight"] >= _FEW_CLAIMS)
    rows = effects[is_shown].nlargest(_MOST_EFFECTS, "weight").sort_index()
    if rows.empty:
        return
    figures = rows[["relativity", "relativity_low", "relativity_high"]].to_numpy()
    yield Table(
        "Factors for marketing only",
        "These multiply a prospect's expected claims when offers are chosen, and set no price. "
        "marts.relativities has the rarer levels too.",
        {
            "Product": [*rows["product"]],
            "Factor": [*rows["factor"]],
            "Level": [*rows["level"]],
            "Multiplier (95% interval)": [with_interval(*row, decimals=2) for row in figures],
        },
        text_columns=3,
    )


SECTION = Section(
    "Economics",
    "What will a buyer cost and pay, and whom does an offer persuade?",
    (cost_levels, cost_profiles, perils, buyers, uplift, take_up, marketing),
)
