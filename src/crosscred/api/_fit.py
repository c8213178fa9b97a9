"""`crosscred.fit`: fitting a credibility model to a DataFrame, and scoring with it."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from crosscred import backtests, credibility, frequency
from crosscred.api._book import Book, FactorsArgument, parse_rating
from crosscred.api._forecast import a_priori_claims, profiles_of
from crosscred.config import BacktestSettings, CredibilitySettings
from crosscred.core import Finding, Findings
from crosscred.credibility import Model, RiskProfiles
from crosscred.experience import History, mark_holdings
from crosscred.regression import Regression

_DEFAULTS = CredibilitySettings()


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted credibility model, with the a priori fits beneath it. `fit` makes one.

    Attributes:
        model: Its name, such as lognormal.
        reason: Why that model.
        parameters: A row for each number, as in the mart `credibility_parameters`.
        correlations: A row for each ordered pair of products, as in the mart `correlations`.
        findings: The warnings and assumptions of the fit, and of its own customers' scores.
        fit: two_stage or joint.
    """

    model: str
    reason: str
    parameters: pd.DataFrame = field(repr=False)
    correlations: pd.DataFrame = field(repr=False)
    findings: tuple[Finding, ...]
    _fitted: Model = field(repr=False)
    _regressions: Mapping[str, Regression] = field(repr=False)
    _book: Book = field(repr=False)
    fit: str = "two_stage"
    _calendars: Mapping[str, Regression] = field(default_factory=dict, repr=False)

    def predict(self, experience: pd.DataFrame | None = None) -> pd.DataFrame:
        """Score every customer with cover in the last year, on every product, for the year after.

        Args:
            experience: Other customers or years, in the form that `fit` takes. By default, the
                experience of the fit. What comes up with it is issued as Python warnings.

        Returns:
            customer_id, product, is_held, risk_profile and risk_profile_sd.
        """
        book, findings = self._book, Findings()
        if experience is not None:
            book = Book.of(experience, lambda _: self._book.rating, book.history, findings)
        profiles = self._profiles(book)
        self._warn([*findings, *profiles.findings])
        table = mark_holdings(profiles.to_table(), book.holdings)
        return table[["customer_id", "product", "is_held", "risk_profile", "risk_profile_sd"]]

    def forecast(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Predict cover in the year after the fit. Its claims are expected_claims × risk_profile.

        Args:
            rows: customer_id, product and the rating factors, and optionally exposure (1) and
                expected_claims from your own tariff. The customer need not hold the product. What
                comes up with the rows is issued as Python warnings.

        Returns:
            customer_id, product, expected_claims and risk_profile, in the order of `rows` and
            under their index. expected_claims is a priori.

        Raises:
            DataError: A column is missing, a value is impossible, or a product is unknown.
        """
        findings, year = Findings(), self._book.observations["period_end"].max().year + 1
        table = a_priori_claims(rows, year, self._regressions, self._calendars, findings)
        profiles = profiles_of(table, self._profiles(self._book), self._fitted, findings)
        self._warn(findings)
        expected = table["expected_claims"].to_numpy()
        return rows[["customer_id", "product"]].assign(
            expected_claims=expected, risk_profile=profiles
        )

    def _profiles(self, book: Book) -> RiskProfiles:
        return self._fitted.predict(book.with_expected_claims(self._regressions, self._calendars))

    def _warn(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if finding not in self.findings:
                warnings.warn(finding.describe(), stacklevel=3)


def fit(
    experience: pd.DataFrame,
    *,
    factors: FactorsArgument = None,
    model: str = _DEFAULTS.model,
    estimator: str = _DEFAULTS.estimator,
    parameters: Mapping[str, Any] | None = None,
    history_years: int = History.years,
    fit: str = _DEFAULTS.fit,
) -> Fit:
    """Fit the a priori frequencies, and a credibility model on top of them.

    Args:
        experience: A row for each customer, product and year: customer_id, product, year and
            claim_count, and optionally exposure, expected_claims, policy_id and factor columns.
        factors: Rating factors: column names for all products, or a mapping from a product to its
            names or to its keys `factors`, `categorical`, `smooth` and `interactions`.
        model: As `model` under `[credibility]`. auto runs the backtests to choose.
        estimator: weighted, moments or least_squares, for the linear models.
        parameters: In place of estimating: `products` and `between`, and optionally `mean`,
            `within` and `persistence`.
        history_years: How many of the latest years count.
        fit: As `fit` under `[credibility]`: auto, two_stage or joint.

    Raises:
        ConfigError: An argument is wrong.
        DataError: The experience lacks a column or holds an impossible value.
    """
    arguments = {"model": model, "estimator": estimator, "parameters": parameters, "fit": fit}
    settings = CredibilitySettings.parse(
        arguments | {"history_years": history_years}, "crosscred.fit"
    )
    findings = Findings()
    book = Book.of(experience, partial(parse_rating, factors), settings.to_history(), findings)
    regressions = frequency.fit(book.observations, book.rating, findings)
    supplied, tests = settings.to_supplied(), backtests.tabulated([], [], [])
    if model == "auto" and supplied is None:
        tests = book.backtest(BacktestSettings().to_plan(settings), Findings())
    choice = backtests.choose_model(tests.figures, model, supplied, fit=fit)
    calendars = {}
    if choice.fit == "joint":
        joint = credibility.fit_jointly(book.observations, book.rating, regressions, findings)
        regressions = {each.product: each for each in joint if each.target != frequency.CALENDAR}
        calendars = {each.product: each for each in joint if each.target == frequency.CALENDAR}
    observed = book.with_expected_claims(regressions, calendars)
    fitted = supplied or credibility.fit(observed, choice.model, estimator)
    fitted = backtests.fall_back(fitted, tests.figures, choice.tested_as, findings)
    score_findings = fitted.predict(observed).findings
    return Fit(
        choice.model,
        choice.reason,
        fitted.to_table(),
        credibility.correlations(fitted, observed),
        (*findings, *tests.findings, *choice.findings, *fitted.findings, *score_findings),
        fitted,
        regressions,
        book,
        choice.fit,
        calendars,
    )
