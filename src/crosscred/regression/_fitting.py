"""From rows to a fitted regression: what is estimated freely, what is shrunk, what is dropped."""

import numpy as np
import pandas as pd
from scipy import sparse

from crosscred.arrays import Floats
from crosscred.errors import ConfigError, DataError
from crosscred.factors import Factors, factor_column
from crosscred.findings import Findings
from crosscred.regression._caveats import report_caveats
from crosscred.regression._design import Design, pool
from crosscred.regression._model import Family, Regression, mean_of
from crosscred.regression._solver import independent_columns, solve
from crosscred.regression._terms import FEW_EVENTS, Term

MAX_COEFFICIENTS = 2000
_UNDETERMINED = 5.0
"""A standard error this large, on the link's scale, marks a coefficient that is running away."""


def fit(
    rows: pd.DataFrame,
    total: Floats,
    weight: Floats,
    factors: Factors,
    *,
    family: Family,
    product: str,
    target: str,
    findings: Findings | None = None,
) -> Regression:
    """Fit total / weight on the factors. With the Poisson family that equals a log-weight offset.

    The fit is plain maximum likelihood, except that a coefficient which the data cannot pin down
    (a level with under five events, or a separation) is shrunk toward the base by a N(0, 1) prior.

    Args:
        rows: Holds the factor columns, and perhaps `customer_id`.
        total: (rows,) claims, not all 0; or amounts, all positive; or sales, not all alike.
        weight: (rows,) exposure, claims or contacts; positive.
        factors: How each factor enters.
        family: The distribution.
        product: Names the model.
        target: Names the model.
        findings: Receives what was shrunk, dropped or blank.

    Raises:
        ConfigError: A factor has too many levels, or text where a spline is asked for.
        DataError: The fit did not converge, even with every coefficient shrunk.
    """
    cells, place = pool(rows, factors.names)
    cell_total, cell_weight = (np.bincount(place, own).astype(float) for own in (total, weight))
    events = cell_weight if family == "gamma" else cell_total
    terms = {
        name: Term.learn(name, factors, cells[factor_column(name)], cell_weight, events)
        for name in factors.names
    }
    design = Design(terms, factors.interactions)
    columns = design.columns()
    if len(columns) > MAX_COEFFICIENTS:
        raise ConfigError(
            f"The {target} model of {product} has {len(columns):,} coefficients; the limit is "
            f"{MAX_COEFFICIENTS:,}. Use fewer factors, levels or interactions."
        )
    matrix, _ = design.encode(cells)
    support = abs(matrix).sign().T
    columns = columns.assign(weight=support @ cell_weight, events=support @ events)
    estimates = _estimate(matrix, cell_total / cell_weight, cell_weight, family, columns)
    if estimates is None:
        raise DataError(
            f"The {target} model of {product} did not converge. "
            "Look for extreme values in its factors, or use fewer factors."
        )
    mean = mean_of(matrix @ estimates["coefficient"].to_numpy(), family)[place]
    dispersion = 1.0
    if family == "gamma":
        freedom = max(len(rows) - estimates["standard_error"].count(), 1)
        dispersion = float(weight @ (total / weight / mean - 1) ** 2 / freedom)
        estimates["standard_error"] *= np.sqrt(dispersion)
    model = Regression(product, target, family, columns.join(estimates), dispersion)
    if findings is not None:
        report_caveats(model, rows, mean, factors, findings)
    return model


def _estimate(
    matrix: sparse.csr_array,
    response: Floats,
    weight: Floats,
    family: Family,
    columns: pd.DataFrame,
) -> pd.DataFrame | None:
    """Each column's treatment, coefficient and standard error; None if no fit converges."""
    is_base = columns["is_base"].to_numpy()
    free = np.flatnonzero(~is_base)
    free = free[independent_columns(matrix[:, free], weight)]
    # This scale is 1 for an indicator and about the spread for a number, so that one prior and
    # one tolerance suit every column.
    kept = matrix[:, free]
    scale = (weight @ kept.power(2)) / (weight @ abs(kept))
    scaled = kept.multiply(1 / scale).tocsr()
    can_shrink = free > 0
    is_shrunk = can_shrink & (columns["events"].to_numpy()[free] < FEW_EVENTS)
    solution = solve(scaled, response, weight, family, is_shrunk)
    if (is_loose := can_shrink & (solution.standard_errors > _UNDETERMINED)).any():
        is_shrunk |= is_loose
        solution = solve(scaled, response, weight, family, is_shrunk)
    if not solution.has_converged:
        is_shrunk = can_shrink
        solution = solve(scaled, response, weight, family, is_shrunk)
    if not solution.has_converged:
        return None
    estimates = {
        "treatment": np.where(is_shrunk, "shrunk", "estimated"),
        "coefficient": solution.coefficients / scale,
        "standard_error": solution.standard_errors / scale,
    }
    fixed = {"treatment": np.where(is_base, "base", "dropped"), "coefficient": 0.0}
    return pd.DataFrame(estimates, index=free).combine_first(pd.DataFrame(fixed))
