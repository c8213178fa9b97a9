"""The few facts about the whole book that a shard of its customers cannot see for itself."""

import pandas as pd

from crosscred.core import Month, factor_columns, to_day, to_days
from crosscred.experience._settings import History


def outline_book(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    yearly: pd.DataFrame,
    month: Month,
    history: History,
) -> pd.DataFrame:
    """Return a row for each product, as in the table `book_outline`.

    The claims may have the marks of `mark_claims`.
    """
    if yearly.empty:
        start = history.bounds(month)[0]
        cover = policies
        is_recent = to_days(policies["end_date"], blank=to_day(month.last_day)) > start
        is_in_window = to_days(claims["loss_date"]) > start
        has_amount = claims["amount"].notna() & is_in_window
        facts = {"has_amounts": has_amount.groupby(claims["product"]).any()}
        if "is_cost_only" in claims:
            facts["cost_only_share"] = _cost_only_share(claims[is_in_window])
    else:
        cover, is_covered = yearly, yearly["exposure"] > 0
        is_recent = (
            is_covered & (yearly["year"] > yearly["year"].max() - history.years)
        ).to_numpy()
        facts = {
            "last_year": yearly["year"].groupby(yearly["product"]).max(),
            "last_covered_year": yearly["year"].where(is_covered).groupby(yearly["product"]).max(),
        }
    has_factor = cover[factor_columns(cover)].notna()
    has_factor = has_factor[is_recent].groupby(cover["product"][is_recent]).any()
    products = pd.Index(cover["product"].unique(), name="product")
    names = ["last_year", "last_covered_year", "has_amounts", "cost_only_share"]
    table = pd.DataFrame(facts, products, names).astype({"cost_only_share": float})
    table = table.fillna({"cost_only_share": 0})
    marks = has_factor.astype("str").where(has_factor)
    return table.join(marks).reset_index()


def cost_only_shares(outline: pd.DataFrame) -> dict[str, float]:
    """Return by product the share of its claims that only cost."""
    return dict(zip(outline["product"], outline["cost_only_share"], strict=True))


def _cost_only_share(claims: pd.DataFrame) -> pd.Series:
    """Without any other claim, the frequency rests on half of one, and so does this."""
    marks = claims[claims["event_day"].isna()].groupby("product")["is_cost_only"]
    return marks.sum() / (marks.sum() + (marks.size() - marks.sum()).clip(lower=0.5))
