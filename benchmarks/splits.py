"""The two backtests as splits of a book's rows, so that any library can take them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from public_books import Book
from scipy import special

from crosscred.core import lottery

NEXT_PERIOD, HIDDEN_PRODUCT = "next_period", "hidden_product"
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Split:
    """Rows to fit on and rows to predict.

    A prediction may use the customer's earlier years in the next-period test, and their other
    products in the hidden-product test.

    Attributes:
        test: Its name.
        factors: The columns with rating factors.
        training: With customer_id, product, year, exposure, claim_count, a_priori and the factors.
        held_out: The same columns.
    """

    test: str
    factors: list[str]
    training: pd.DataFrame
    held_out: pd.DataFrame

    def inner(self) -> Self:
        """The same test within the training rows, to choose a model's settings."""
        rows = self.training
        if self.test == NEXT_PERIOD:
            is_held_out = rows["year"] == rows["year"].max()
        else:
            is_held_out = folds(rows, "tuning", _FOLDS) == 0
        return replace(self, training=rows[~is_held_out], held_out=rows[is_held_out])

    def weights(self, rows: pd.DataFrame) -> pd.Series:
        """Weights under which a sum of deviances is, up to a factor, the products' mean ratio."""
        by_product = deviance(rows, rows["a_priori"]).groupby(rows["product"]).transform("sum")
        return (1 / by_product) / (1 / by_product).mean()


def next_period(book: Book, years: Sequence[int]) -> Iterator[Split]:
    """Each of these years, after all the years before it."""
    for year in years:
        rows = book.priced(book.experience["year"] < year)
        past, ahead = rows[rows["year"] < year], rows[rows["year"] == year]
        yield Split(NEXT_PERIOD, book.factor_names, past, ahead)


def hidden_product(book: Book) -> Iterator[Split]:
    """The folds of `crosscred.backtest`, with a row for each customer's years on a product.

    Only customers with a second product are held out.
    """
    fold = folds(book.experience, "fold", _FOLDS)
    is_number = book.experience[book.factor_names].dtypes.map(pd.api.types.is_numeric_dtype)
    pooling = is_number.map({True: "mean", False: "last"}).to_dict() | {"year": "mean"}
    pooling |= dict.fromkeys(["exposure", "claim_count", "a_priori"], "sum")
    for number in range(_FOLDS):
        rows = book.priced(fold != number)
        totals = rows.groupby(["customer_id", "product"], as_index=False).agg(pooling)
        is_training = folds(totals, "fold", _FOLDS) != number
        has_others = totals.duplicated("customer_id", keep=False)
        held_out = totals[~is_training & has_others]
        yield Split(HIDDEN_PRODUCT, book.factor_names, totals[is_training], held_out)


def folds(rows: pd.DataFrame, purpose: str, count: int) -> pd.Series:
    """Each row's fold, by its customer's id."""
    draws = lottery(pd.Index(rows["customer_id"]), purpose)
    return pd.Series((draws * count).astype(int), rows.index)


def deviance(rows: pd.DataFrame, predicted: pd.Series | np.ndarray) -> pd.Series:
    """Each row's Poisson deviance."""
    return 2 * special.kl_div(rows["claim_count"], predicted)
