"""Every frequency and severity model of one product, in every family (Verschuren 2021, Table 3)."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar, get_args

import pandas as pd

from crosscred import regression
from crosscred.backtests import A_PRIORI
from crosscred.claim_scores._fitting import ScoreModel, Training
from crosscred.claim_scores._panel import Panel
from crosscred.claim_scores._search import Search, scales_for
from crosscred.claim_scores._settings import Method
from crosscred.columnar import Floats, Ints
from crosscred.core import AmountFamily, CountFamily, DataError, Factors, Findings, listed
from crosscred.regression import FEW_EVENTS, Estimation, Problem

_Fit = TypeVar("_Fit")

_NO_TEST: dict[str, Any] = {"tested_against": None, "likelihood_ratio": None, "p_value": None}
_NO_SCALE: dict[str, Any] = {"jump": None, "top_level": None, "entry_level": None}


class Specification(NamedTuple):
    """A model of counts or of amounts, in one family."""

    model: str
    family: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every model of one product, fitted to the same rows.

    Attributes:
        product: Its name.
        frequencies: The a priori model, and the one-product and multi-product models with each form
            of effect, each in every family of counts.
        severities: The a priori model in every family; none if the rows have too few amounts.
    """

    product: str
    frequencies: Mapping[Specification, ScoreModel]
    severities: Mapping[Specification, Estimation]

    @classmethod
    def fit(
        cls,
        panel: Panel,
        product: str,
        searches: Mapping[str, Search],
        method: Method,
        findings: Findings,
    ) -> Self:
        """Fit one product's priced rows. A model that does not converge is left out."""
        frequencies = dict(_frequency_fits(panel, product, searches, method))
        severities = dict(_severity_fits(panel, product, method.factors(product)))
        fitted = cls(product, _converged(frequencies), _converged(severities))
        if left_out := [
            f"{name.model} ({name.family})"
            for name in (*frequencies, *severities)
            if name not in fitted.frequencies and name not in fitted.severities
        ]:
            findings.add(
                "model_left_out",
                f"The comparison of models lacks what did not converge: {listed(left_out)}.",
                product,
            )
        return fitted

    def predict(
        self, panel: Panel, customers: Ints
    ) -> tuple[dict[Specification, Floats], dict[str, Floats]]:
        """These customers' claim counts by model, and their mean claim size by family, each (n,).

        Beside a tariff, the a priori models only rescale it, and are left out. A customer with
        several rows gets the mean of their sizes, weighted by the a priori counts.
        """

        def total(amounts: Floats) -> Floats:
            return panel.by_customer(amounts)[customers]

        counts = {
            name: total(fit.predict(panel))
            for name, fit in self.frequencies.items()
            if name.model != A_PRIORI or fit.weight != "expected_claims"
        }
        expected = panel.column("expected_claims")
        sizes = {
            name.family: total(expected * fit.model.predict(panel.rows)) / total(expected)
            for name, fit in self.severities.items()
        }
        return counts, sizes

    def to_table(self) -> pd.DataFrame:
        """A row for each fit, with AIC, BIC, its scale and a test against the next simpler one."""
        return pd.DataFrame(self._rows())

    def _rows(self) -> Iterator[dict[str, Any]]:
        for name, fit in self.frequencies.items():
            effect = fit.effects.get(self.product)
            scale = asdict(effect.basis.scale) if effect else _NO_SCALE
            yield _row("frequency", name, fit.estimation) | self._test(name) | scale
        for name, severity in self.severities.items():
            yield _row("severity", name, severity) | _NO_TEST | _NO_SCALE

    def _test(self, name: Specification) -> dict[str, Any]:
        """The likelihood-ratio test against the largest model that is nested in this one."""
        if name == (A_PRIORI, "negative_binomial"):
            simpler = [name._replace(family="poisson")]
        else:
            models = name.model.replace("_multi_", "_one_"), A_PRIORI
            simpler = [name._replace(model=model) for model in models if model != name.model]
        for nested in simpler:
            if nested in self.frequencies:
                larger, smaller = (self.frequencies[n].estimation.evidence for n in (name, nested))
                is_family = nested.model == name.model
                test = regression.likelihood_ratio(larger, smaller, on_boundary=is_family)
                against = nested.family if is_family else nested.model
                return dict(zip(_NO_TEST, (against, *test), strict=True))
        return _NO_TEST


def _frequency_fits(
    panel: Panel, product: str, searches: Mapping[str, Search], method: Method
) -> Iterator[tuple[Specification, Callable[[], ScoreModel]]]:
    """For each family, the a priori fit and a fit of each variant, on the scales of its form."""
    training = Training.of(panel, product, method.factors(product))
    for family in get_args(CountFamily):
        fit = training.with_family(family).fit
        yield Specification(A_PRIORI, family), partial(fit, {}, method)
        for variant in method.variants(len(searches)):
            scales = variant.entering(scales_for(variant.effect, searches), product)
            yield Specification(variant.name, family), partial(fit, scales, variant)


def _severity_fits(
    panel: Panel, product: str, factors: Factors
) -> Iterator[tuple[Specification, Callable[[], Estimation]]]:
    """For each family, a fit to the rows with a positive amount, if there are enough of them."""
    paid = panel.where((panel.column("claim_amount") > 0) & (panel.column("claim_count") > 0))
    if len(paid.rows) < FEW_EVENTS:
        return
    amounts, claims = paid.column("claim_amount"), paid.column("claim_count")
    problem = Problem.of(
        paid.rows, amounts, claims, factors, family="gamma", product=product, target="severity"
    )
    for family in get_args(AmountFamily):
        fit = partial(regression.estimate, replace(problem, family=family))
        yield Specification(A_PRIORI, family), fit


def _converged(fits: Mapping[Specification, Callable[[], _Fit]]) -> dict[Specification, _Fit]:
    done = {}
    for name, fit in fits.items():
        with suppress(DataError):
            done[name] = fit()
    return done


def _row(target: str, name: Specification, fit: Estimation) -> dict[str, Any]:
    return {
        "target": target,
        **name._asdict(),
        "log_likelihood": fit.evidence.log_likelihood,
        "parameters": fit.evidence.parameters,
        "aic": fit.evidence.aic,
        "bic": fit.evidence.bic,
        "dispersion": fit.model.dispersion,
        "tail_index": fit.tail_index,
    }
