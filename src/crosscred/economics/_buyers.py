"""How a buyer differs from a holder: what newcomers are charged, and how often buyers claim."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred import regression
from crosscred.columnar import PAIR, Bools, Floats, Ints, sum_by
from crosscred.core import DAYS_A_YEAR, FOR_EVER, Factors, Rating, lottery, to_days
from crosscred.economics._features import RISK
from crosscred.economics._prospects import Estimator
from crosscred.economics._responses import CONTROL
from crosscred.economics._settings import Terms
from crosscred.experience import next_day
from crosscred.regression import Regression

NEWCOMER = "newcomer_premium"
_YEARS_OF_SALES, _YEARS_OF_PREMIUMS = 5, 2
_MOST_SALES = 100_000
"""Of those after an offer, and of the others. More are sampled."""
_ENOUGH_PREMIUMS = 100
_WORSE_SD, _SMALL_SD = 0.08, 0.025
"""Typical departures: of a whole group that claims more than predicted, and of any other.

Adverse selection is common and its reverse is rare, so good news needs more evidence.
"""
_YEAR, _WHOLE = 366, 0.99
_STEADYING_CLAIMS = 10
"""Added to a period's actual and expected claims, so that a thin one is near the average."""


def find_sales(spells: pd.DataFrame, responses: pd.DataFrame, is_yearly: bool) -> pd.DataFrame:
    """Return recent spells that are surely new business, in the form of contacts.

    `sold` says whether one followed an offer, and `is_quoted` whether that offer had a price.
    An extract's first year has renewals whose earlier terms it lacks, so it is left out. A yearly
    table with only whole years does not say when cover began, so first years' claims do not count.
    """
    start, end = to_days(spells["start_date"]), to_days(spells["end_date"], blank=FOR_EVER)
    days = pd.DataFrame(
        {"start": start, "end": np.where(end < FOR_EVER, end, np.nan)}, spells.index
    )
    earliest = days.groupby(spells["product"]).transform("min")
    complete_from = earliest["start"] if is_yearly else earliest.max(axis=1) + _YEAR
    is_recent = start > start.max(initial=0) - _YEARS_OF_SALES * DAYS_A_YEAR
    sales = spells[(start > complete_from) & is_recent]
    if is_yearly and (sales["first_years"] > _WHOLE).all():
        sales = sales.assign(first_years=0.0, first_claims=0.0)
    start = to_days(sales["start_date"])
    since, until = (start, start + _YEAR - 2) if is_yearly else (start - _YEAR, start)
    accepted = responses[(responses["arm"] != CONTROL) & responses["bought"].fillna(False)]

    def follows(offers: pd.DataFrame) -> Bools:
        return next_day(offers[PAIR], to_days(offers["contact_date"]), sales[PAIR], since) <= until

    sales = sales.assign(
        contact_date=sales["start_date"],
        channel=None,
        sold=follows(accepted),
        is_quoted=follows(accepted[accepted["quoted_premium"].notna()]),
    )
    share = _MOST_SALES / sales.groupby("sold")["sold"].transform("size")
    is_drawn: Bools = lottery(pd.Index(sales["customer_id"]), "sales") < share.to_numpy()
    return pd.DataFrame(sales[is_drawn]).reset_index(drop=True)


def fit_buyers(
    sales: pd.DataFrame,
    cells: pd.DataFrame,
    estimate: Estimator,
    cost_levels: pd.DataFrame,
    rating: Rating,
    terms: Mapping[str, Terms],
) -> tuple[list[Regression], pd.DataFrame]:
    """Return the models of a newcomer's premium over the standard one, and the table `buyers`.

    Args:
        sales: From `find_sales`, with the features of the day of the sale.
        cells: The expected_claims table.
        estimate: Gives the plain fits' figures for such a prospect.
        cost_levels: That table.
        rating: Each product's rating factors.
        terms: Each product's configured figures.
    """
    if cost_levels.empty:
        return [], pd.DataFrame()
    products = pd.Index(cost_levels["product"])
    sales = sales[sales["product"].isin(products)]
    plain = estimate(sales)
    shares = cost_levels.set_index("product").reindex(columns=["cost_only_share"]).iloc[:, 0]
    counted = 1 - sales["product"].map(shares).astype(float).fillna(0)
    sales = sales.assign(
        expected_claims=plain["expected_claims"] * counted, standard_premium=plain["premium"]
    )
    table = _buyer_ratios(sales, cells, products).assign(
        newcomer_ratio=np.nan, first_year_ratio=1.0
    )
    since = to_days(sales["start_date"]) - to_days(cells["period_end"]).max()
    sales = sales.assign(years_later=since / DAYS_A_YEAR + 1)
    is_usable = (sales["premium"] > 0) & (sales["standard_premium"] > 0) & ~sales["is_quoted"]
    models = []
    for product, trend in zip(products, cost_levels["premium_trend"], strict=True):
        configured = terms.get(product, Terms())
        if (
            configured.buyer_ratio or configured.expected_claims
        ):  # a supplied figure stands as it is
            ratio = configured.buyer_ratio or 1.0
            table.loc[product, ["buyer_ratio", "unasked_ratio", "buyer_ratio_sd"]] = ratio, ratio, 0
        priced = sales[is_usable & (sales["product"] == product)]
        recent = priced[priced["years_later"] > 1 - _YEARS_OF_PREMIUMS]
        if configured.premium or len(recent) < _ENOUGH_PREMIUMS:
            continue
        model, average = _fit_premium(recent, rating.get(product, Factors()), product, trend)
        models.append(model)
        table.loc[product, "newcomer_ratio"] = average
        if len(renewed := priced[priced["second_premium"].notna()]) >= _ENOUGH_PREMIUMS:
            step = renewed["premium"].sum() * (1 + trend) / renewed["second_premium"].sum()
            table.loc[product, "first_year_ratio"] = step
    return models, table.reset_index()


def _fit_premium(
    sales: pd.DataFrame, rating: Factors, product: str, trend: float
) -> tuple[Regression, float]:
    """The model and its average. The risk profile enters, since good risks bring their bonus."""
    paid = sales["premium"].to_numpy()
    standard = (sales["standard_premium"] * (1 + trend) ** sales["years_later"]).to_numpy()
    ratio = paid.sum() / standard.sum()
    dispersion = max(((paid - ratio * standard) ** 2).sum() / paid.sum(), 1e-6 * paid.mean())
    known = rating.among(sales.columns)
    model = regression.fit_shrunk(
        sales,
        paid,
        standard,
        replace(known, names=(RISK, *known.names), smooth=(RISK, *known.smooth)),
        family="poisson",
        product=product,
        target=NEWCOMER,
        dispersion=dispersion,
    )
    noise = np.array([dispersion / paid.sum()])
    [log_ratio] = regression.shrink(np.log([ratio]), noise, _WORSE_SD).mean
    return model.scaled(np.exp(log_ratio) / ratio), float(np.exp(log_ratio))


def _buyer_ratios(sales: pd.DataFrame, cells: pd.DataFrame, products: pd.Index) -> pd.DataFrame:
    """First-year claims over what the scores of the day of the sale predicted.

    Buyers are few, so each piece of evidence only adjusts the one before, as far as it is beyond
    chance: all other new business, buyers' later years, their first year, and each product.
    The prediction rests on a fit that has the buyers in it, so nothing is counted twice.
    """
    product = products.get_indexer(pd.Index(sales["product"]))
    is_buyer = sales["sold"].to_numpy(bool)
    first, later = (sales[f"{span}_claims"].to_numpy(float) for span in ("first", "later"))
    due_first, due_later = _predicted_claims(sales, cells)
    ratio, variance = np.ones(len(products)), np.zeros(len(products))

    def adjust(claims: Floats, due: Floats, group: Ints | None) -> None:
        """For each product by itself, or without a group for all together."""
        nonlocal ratio, variance
        observed, expected = (
            np.array([values.sum()]) if group is None else sum_by(group, values, len(products))
            for values in (claims, due)
        )
        is_worse = group is None and observed[0] > expected[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            dispersion = np.fmax(((claims - due) ** 2).sum() / max(due.sum(), claims.sum()), 1)
            excess, noise = observed / expected - 1, dispersion / expected
        shrunk = regression.shrink(excess, noise, _WORSE_SD if is_worse else _SMALL_SD)
        ratio, variance = ratio * (1 + shrunk.mean), variance + shrunk.variance

    def adjust_first_year(is_used: Bools) -> None:
        for group in (None, product):
            adjust(first * is_used, due_first * ratio[product] * is_used, group)

    adjust_first_year(~is_buyer)
    unasked = ratio
    usual_later = (later[~is_buyer].sum() + 1) / (due_later[~is_buyer].sum() + 1)
    adjust(later * is_buyer, due_later * usual_later * is_buyer, None)
    adjust_first_year(is_buyer)
    figures = {
        "buyers": np.bincount(product[is_buyer], minlength=len(products)),
        "buyers_claims": sum_by(product, (first + later) * is_buyer, len(products)),
        "buyer_ratio": ratio,
        "buyer_ratio_sd": np.sqrt(variance),
        "unasked_ratio": unasked,
    }
    return pd.DataFrame(figures, products.rename("product"))


def _predicted_claims(sales: pd.DataFrame, cells: pd.DataFrame) -> tuple[Floats, Floats]:
    """For each sale's first year and its later ones, allowing for how all holders fared then."""
    totals = cells.groupby(["product", "period_end"])[["claim_count", "expected_claims"]].sum()
    rate = np.nan_to_num((sales["expected_claims"] * sales["risk_profile"]).to_numpy())
    first, later = (rate * sales[f"{span}_years"].to_numpy() for span in ("first", "later"))
    start, later_days = to_days(sales["start_date"]), sales["later_years"].to_numpy() * DAYS_A_YEAR
    for product, positions in sales.groupby("product").indices.items():
        periods = totals.xs(product, level="product")
        claims, expected = periods.to_numpy(float).T + _STEADYING_CLAIMS
        level = claims / expected * expected.sum() / claims.sum()
        ends = to_days(periods.index.to_series())  # a year's middle meets the period's as they end
        first[positions] *= np.interp(start[positions] + _YEAR, ends, level)
        middle = start[positions] + 1.5 * _YEAR + later_days[positions] / 2
        later[positions] *= np.interp(middle, ends, level)
    return first, later
