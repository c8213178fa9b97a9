"""Newton's method for the coefficients β of all products, given their customers' hidden risk.

With posterior means θ̂, the posterior covariance Cᵢ of a customer's log profiles, and μ = λθ̂:

    gradient = X′(N − μ),    information = X′diag(μ)X − Σᵢ SᵢCᵢSᵢ′,    Sᵢₖ = Σⱼμᵢⱼₖxᵢⱼₖ.
"""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Self, cast

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from crosscred.columnar import Bools, Floats, Ints, rank, sum_by
from crosscred.core import Factors, Findings, Rating, factor_column
from crosscred.credibility._dispersion import dispersions, in_clusters
from crosscred.credibility._experience import Experience
from crosscred.credibility._kalman import Posterior
from crosscred.credibility._lognormal import log_covariance, propagate
from crosscred.credibility._pairwise import estimate_pairwise
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._repair import to_correlation
from crosscred.credibility._training import Training
from crosscred.credibility._weighted import estimate_weighted
from crosscred.regression import YEAR, Effects, Multilevel, Solved, one_thread

LEAST_CLAIMS = 30
MAX_EFFECTS = 2000
_ROOM = 800
"""Interactions are added while all the effects have fewer parts than this."""
_MAX_STEPS, _REFITS = 12, (0, 2, 4)
"""Newton steps in all, and those before which the hidden risk's parameters are fitted."""
_TOLERANCE, _LONGEST_STEP = 0.02, 0.5
"""The spread of a step's effect on log λ at which the fit has converged, and the most allowed."""

_Matrix = Floats | sparse.csr_array


@dataclass(frozen=True, eq=False)
class RatedProduct:
    """One product whose coefficients are fitted.

    Attributes:
        name: Its name.
        position: Its place among the book's products.
        columns: The place of its coefficients among all.
        design: Its design.
        rows: The positions of its R rows in the book, (R,).
        exposure: (R,).
        customer: Positions, (R,).
    """

    name: str
    position: int
    columns: slice
    design: Effects
    rows: Ints
    exposure: Floats
    customer: Ints

    def linear(self, coefficients: Floats) -> Floats:
        """The linear predictor xβ of its rows, (R,), from all the coefficients."""
        return np.asarray((self.design.matrix @ coefficients[self.columns])[self.design.cell])

    def project(self, values: Floats) -> Floats:
        """X′values, for a number on each of its rows."""
        return np.asarray(self._by_cell(values) @ self.design.matrix)

    def gram(self, weights: Floats) -> Floats:
        """X′diag(weights)X."""
        return _cross(self.design.matrix, self._by_cell(weights), self.design.matrix)

    def by_customer(self, weights: Floats, customers: int) -> _Matrix:
        """Σ weight·x over each customer's rows, (I, p)."""
        shape = (customers, self.design.matrix.shape[0])
        sums = sparse.csr_array((weights, (self.customer, self.design.cell)), shape)
        return cast("_Matrix", sums @ self.design.matrix)

    def _by_cell(self, values: Floats) -> Floats:
        return sum_by(self.design.cell, values, self.design.matrix.shape[0])


@dataclass(frozen=True, eq=False)
class JointProblem:
    """A book's rows and designs, prepared once for any number of fits.

    Products with a tariff of the user's, another family than Poisson or few claims keep their
    a priori claims. Their history still tells of the hidden risk.
    """

    products: tuple[RatedProduct, ...]
    _book: Experience
    _cell: Ints
    _claims: Floats
    _prior: Multilevel

    @classmethod
    def of(cls, observations: pd.DataFrame, rating: Rating) -> Self | None:
        """The problem, or None if no product can be refitted or the design is too large."""
        exposure = observations["reported_exposure"].to_numpy(float)
        claims = observations["claim_count"].to_numpy(float)
        cells = observations[["customer_id", "product", "period_end", "claim_count"]]
        book = Experience.from_table(cells.assign(exposure=exposure, expected_claims=exposure))
        customer, product = (rank(observations[name])[0] for name in ("customer_id", "product"))
        days = observations["period_end"].to_numpy("datetime64[D]")
        years = days.astype("datetime64[Y]").astype(np.int64) + 1970
        has_tariff = observations["tariff_claims"].notna().to_numpy()
        room = _ROOM // (len(book.products) + (len(book.products) > 1))
        products, start = [], 0
        for k, name in enumerate(book.products):
            rows = np.flatnonzero((product == k) & (exposure > 0))
            factors = rating.get(name, Factors())
            is_free = factors.frequency_family == "poisson" and not has_tariff[rows].any()
            if is_free and claims[rows].sum() >= LEAST_CLAIMS:
                frame = observations.iloc[rows].assign(**{factor_column(YEAR): years[rows]})
                zoned = factors.with_zone(frame)
                design = Effects.of(frame, claims[rows], exposure[rows], zoned, room)
                columns = slice(start, start := start + len(design.columns))
                products.append(
                    RatedProduct(name, k, columns, design, rows, exposure[rows], customer[rows])
                )
        if not 0 < sum(len(each.design.labels) for each in products) <= MAX_EFFECTS:
            return None
        place = (np.searchsorted(book.periods, days), product, customer)
        cell = np.ravel_multi_index(place, book.claims.shape)
        prior = Multilevel.of([each.design for each in products])
        return cls(tuple(products), book, cell, claims, prior)

    def refit(self, plain: Floats, is_training: Bools) -> Floats | None:
        """Every row's λ with its year's effect, from the marked rows; None without convergence."""
        if (solved := self.solve(plain, is_training)) is None:
            return None
        expected = self._expected(plain, solved.coefficients)
        for product in self.products:
            used = product.rows[is_training[product.rows]]
            if claims := self._claims[used].sum():
                expected[product.rows] *= claims / expected[used].sum()
        return expected

    def solve(self, plain: Floats, is_training: Bools) -> Solved | None:
        """Fit on the marked rows, from a plain GLM's λ. None if the fit does not converge."""
        plain = np.nan_to_num(plain) * is_training
        with one_thread(), np.errstate(over="raise"):
            try:
                return self._iterate(self._claims * (plain > 0), plain)
            except (FloatingPointError, np.linalg.LinAlgError):
                return None

    def _iterate(self, claims: Floats, plain: Floats) -> Solved | None:
        solved, book = self._nearest(plain), replace(self._book, claims=self._summed(claims))
        for step in range(_MAX_STEPS):
            expected = self._expected(plain, solved.coefficients) * (plain > 0)
            book = replace(book, expected=self._summed(expected))
            if step in _REFITS:
                dispersion = dispersions(book)
                parameters = _working_parameters(in_clusters(book, dispersion))
            gradient, information = self._derivatives(
                claims, expected, book, dispersion, parameters
            )
            shift = gradient + information @ solved.coefficients
            proposed = self._prior.solve(shift, information, solved.variances)
            move = proposed.coefficients - solved.coefficients
            change = max(_spread(each.linear(move), expected[each.rows]) for each in self.products)
            if change < _TOLERANCE:
                return proposed
            shortened = solved.coefficients + move / max(1, change / _LONGEST_STEP)
            solved = proposed._replace(coefficients=shortened)
        return None

    def _nearest(self, plain: Floats) -> Solved:
        """The start: least squares on the plain fit's log λ, weighted by λ."""
        shifts, grams = [], []
        for product in self.products:
            weight = plain[product.rows]
            rate = np.log(np.where(weight > 0, weight / product.exposure, 1))
            shifts.append(product.project(weight * rate))
            grams.append(product.gram(weight))
        information = linalg.block_diag(*grams)
        return self._prior.solve(np.concatenate(shifts), information, self._prior.variances)

    def _derivatives(
        self,
        claims: Floats,
        expected: Floats,
        book: Experience,
        dispersion: Floats,
        parameters: Parameters,
    ) -> tuple[Floats, Floats]:
        """The gradient and the information, with claims counted in clusters."""
        clustered, customers = in_clusters(book, dispersion), len(book.customers)
        profiles, _ = propagate(parameters, clustered).profiles()
        totals, ones = clustered.total_expected * profiles, np.ones(len(profiles))
        prior = Posterior.from_prior(ones, log_covariance(parameters), customers)
        covariance = prior.updated(totals, totals, ones).covariance
        gradients, grams, sums = [], [], {}
        for product in self.products:
            k, rows = product.position, product.rows
            mean = expected[rows] * profiles[k, product.customer] / dispersion[k]
            gradients.append(product.project(claims[rows] / dispersion[k] - mean))
            grams.append(product.gram(mean))
            sums[k] = product.by_customer(mean, customers)
        information = linalg.block_diag(*grams)
        for one, other in combinations_with_replacement(self.products, 2):
            k, j = one.position, other.position
            both = np.flatnonzero(book.has_held[k] & book.has_held[j] & (covariance[k, j] != 0))
            lost = _cross(sums[k][both], covariance[k, j, both], sums[j][both])
            information[one.columns, other.columns] -= lost
            information[other.columns, one.columns] = information[one.columns, other.columns].T
        return np.concatenate(gradients), information

    def _expected(self, plain: Floats, coefficients: Floats) -> Floats:
        expected = plain.copy()
        for product in self.products:
            expected[product.rows] = np.exp(product.linear(coefficients)) * product.exposure
        return expected

    def _summed(self, values: Floats) -> Floats:
        return sum_by(self._cell, values, self._book.claims.size).reshape(self._book.claims.shape)


def _working_parameters(book: Experience) -> Parameters:
    """Lognormal profiles from each product's own likelihood, and correlations from moments.

    The pairwise likelihood would take many times as long, and give nearly the same β.
    """
    training = Training.of(book)
    if not training.experience.products:
        return Parameters.neutral(book.products)
    alone = replace(training, is_linked=np.eye(len(training.is_linked), dtype=bool))
    margins = estimate_pairwise(alone, Findings())
    deviation = np.sqrt(np.diag(log_covariance(margins)))
    correlation = to_correlation(estimate_weighted(training, Findings()).between)
    between = np.expm1(correlation * np.outer(deviation, deviation))
    parameters = replace(margins, between=between * np.outer(margins.mean, margins.mean))
    return parameters.widened(book.products)


def _spread(values: Floats, weights: Floats) -> float:
    """The weighted standard deviation. A step's mean does not count, since θ₀ takes it up."""
    shares = weights / (weights.sum() or 1)
    return float(np.sqrt(shares @ (values - shares @ values) ** 2))


def _cross(left: _Matrix, weights: Floats, right: _Matrix) -> Floats:
    product = left.T @ (right * weights[:, None])
    return product if isinstance(product, np.ndarray) else np.asarray(product.toarray())
