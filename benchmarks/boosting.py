"""crosscred's defaults against LightGBM and GPBoost, on the same splits of public data.

    python benchmarks/boosting.py [--data FOLDER] [--books wisconsin] [--methods crosscred]

The rivals need the extra [bench]. In the next-period test, a method is fitted and tuned on the
years before the one that it predicts: each of 2008 to 2010 for Wisconsin, and else the last. In the
hidden-product test, five folds of customers each have one product after another predicted from
their other products. There crosscred's figures are those of `crosscred.backtest`, for the model
that `crosscred.fit` chooses on the whole book.

Both measures are against a plain Poisson GLM on the same factors. A lower deviance ratio is
better, and so is a higher ratio Gini. Everything runs on one thread.
"""

import argparse
import os
import time
import warnings
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import splits
from public_books import READERS, Book
from splits import HIDDEN_PRODUCT, NEXT_PERIOD, Split
from threadpoolctl import threadpool_limits

import crosscred
from crosscred.backtests import ratio_gini

METHODS = ("crosscred", "lightgbm", "gpboost")
TESTS = (NEXT_PERIOD, HIDDEN_PRODUCT)
YEARS = {"wisconsin": (2008, 2009, 2010)}
METRICS = ["deviance_ratio", "gini"]


def forecast(book: Book, split: Split) -> np.ndarray:
    """The held-out year's claims, from crosscred's defaults."""
    fit = crosscred.fit(split.training.drop(columns="a_priori"), factors=book.factors)
    rows = split.held_out[["customer_id", "product", "exposure", *split.factors]]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = fit.forecast(rows)  # every year has new customers and new values of the factors
    return (found["expected_claims"] * found["risk_profile"]).to_numpy()


def backtest(book: Book) -> pd.DataFrame:
    """Each product's hidden-product figures, for the model that crosscred chooses."""
    fit = crosscred.fit(book.experience, factors=book.factors)
    model = f"joint_{fit.model}" if fit.fit == "joint" else fit.model
    figures = crosscred.backtest(book.experience, factors=book.factors, subsets=False).figures
    figures = figures[(figures["test"] == HIDDEN_PRODUCT) & (figures["model"] == model)]
    figures = figures[figures["metric"].isin(METRICS)]
    return figures.pivot(index="product", columns="metric", values="value")


def predictor(method: str, book: Book) -> Callable[[Split], np.ndarray]:
    """The function that predicts a split's held-out claims."""
    if method == "crosscred":
        return lambda split: forecast(book, split)
    import rivals  # crosscred alone can be measured without their libraries

    return {"lightgbm": rivals.predict_lightgbm, "gpboost": rivals.predict_gpboost}[method]


def score(rows: pd.DataFrame) -> pd.Series:
    """The metrics of one product's predicted rows."""
    ours, plain = (splits.deviance(rows, rows[name]).sum() for name in ("predicted", "a_priori"))
    gini = ratio_gini(*rows[["claim_count", "a_priori", "predicted"]].to_numpy(float).T)
    return pd.Series([ours / plain, gini.value], METRICS)


def measure(name: str, book: Book, test: str, method: str) -> pd.DataFrame:
    """The metrics by product: over all the folds, or the mean of the years'."""
    if (test, method) == (HIDDEN_PRODUCT, "crosscred"):
        return backtest(book)
    predict = predictor(method, book)

    def predicted(cuts: Iterator[Split]) -> pd.DataFrame:
        return pd.concat(cut.held_out.assign(predicted=predict(cut)) for cut in cuts)

    if test == HIDDEN_PRODUCT:
        return predicted(splits.hidden_product(book)).groupby("product").apply(score)
    rows = predicted(splits.next_period(book, YEARS.get(name, [book.experience["year"].max()])))
    return rows.groupby(["product", "year"]).apply(score).groupby("product").mean()


def report(name: str, book: Book, test: str, methods: list[str]) -> None:
    """Print the methods' figures on one test, by product and on average."""
    figures, seconds = {}, []
    for method in methods:
        began = time.process_time()
        figures[method] = measure(name, book, test, method)
        seconds.append(f"{method} {time.process_time() - began:.0f}")
    table = pd.concat(figures, axis="columns").swaplevel(axis="columns")[METRICS]
    if len(table) > 1:
        table.loc["mean"] = table.mean()
    print(f"{name}, {test}. CPU seconds: {', '.join(seconds)}")
    print(table.rename_axis(columns=[None, None], index=None).round(3).to_string(), flush=True)
    print()


def main() -> None:
    """Print a table for each book and test."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", default=os.environ.get("CROSSCRED_DATA", "../shared/data"))
    for flag, choices in {"--books": [*READERS], "--tests": TESTS, "--methods": METHODS}.items():
        parser.add_argument(flag, nargs="+", choices=choices, default=choices)
    options = parser.parse_args()
    if lacking := [method for method in options.methods if not find_spec(method)]:
        parser.error(f"{' and '.join(lacking)} must be installed: pip install -e '.[bench]'")
    try:
        books = {name: READERS[name](Path(options.data)) for name in options.books}
    except FileNotFoundError as error:
        parser.error(f"there is no {error.filename}: see docs/test-data.md")
    with threadpool_limits(1):
        for name, book in books.items():
            for test in options.tests:
                if test == NEXT_PERIOD or len(book.factors) > 1:
                    report(name, book, test, options.methods)


if __name__ == "__main__":
    main()
