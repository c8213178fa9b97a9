"""Several products' regressions as one, in which they share a part of each effect."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import linalg

from crosscred.columnar import Floats, Ints
from crosscred.regression._effects import Effects, Label

_FLAT_SD = 100.0
_PRIOR_SD = {
    "intercept": (_FLAT_SD, 0.0),
    "level": (0.5, 1.0),
    "slope": (0.5, 1.0),
    "bend": (0.1, 0.2),
    "interaction": (0.1, 0.1),
    "year": (0.1, 0.1),
}
"""Of an effect's own part and its shared part. Each counts as one observation in its estimate."""
_UPDATES = 3


class Solved(NamedTuple):
    """The posterior mean of the P coefficients and their covariance, and the parts' prior."""

    coefficients: Floats
    covariance: Floats
    variances: Floats


@dataclass(frozen=True, eq=False)
class Multilevel:
    """The prior of all the products' coefficients, end to end. Their effects have n parts.

    Attributes:
        loadings: The coefficients of each part, (P, n).
        variances: The parts' prior variances before any data, (n,).
        group: The parts of one term, which have the same prior variance, (n,).
    """

    loadings: Floats
    variances: Floats
    group: Ints

    @classmethod
    def of(cls, designs: Sequence[Effects]) -> Self:
        """Share each effect that several products have. The others' priors are wider to match."""
        own = [label for design in designs for label in design.labels]
        shared = [label for label, uses in Counter(own).items() if uses > 1 and _sds(label)[1]]
        column_of = {label: column for column, label in enumerate(shared)}
        is_part_of = np.equal.outer([column_of.get(label, -1) for label in own], range(len(shared)))
        of_own = linalg.block_diag(*(design.loadings for design in designs))
        sds = [_sds(label)[0] if label in column_of else np.hypot(*_sds(label)) for label in own]
        parts = pd.DataFrame([*own, *shared]).assign(sd=[*sds, *(_sds(x)[1] for x in shared)])
        parts["is_shared"] = parts.index >= len(own)
        group = np.asarray(parts.groupby(["kind", "term", "sd", "is_shared"]).ngroup(), np.int64)
        return cls(np.hstack([of_own, of_own @ is_part_of]), parts["sd"].to_numpy() ** 2, group)

    def solve(self, shift: Floats, information: Floats, variances: Floats) -> Solved:
        """Maximise β′shift − β′·information·β/2 under the prior, and re-estimate its variances.

        They follow MacKay's iteration, from the ones given. A term without signal then fades, and
        one with a clear effect stays.
        """
        shift, information = shift @ self.loadings, self.loadings.T @ information @ self.loadings
        for _ in range(_UPDATES):
            factor = linalg.cho_factor(information + np.diag(1 / variances))
            covariance = linalg.cho_solve(factor, np.eye(len(shift)))
            parts = covariance @ shift
            freedom = np.bincount(self.group, 1 - np.diag(covariance) / variances)[self.group]
            squares = np.bincount(self.group, parts**2)[self.group]
            estimated = (squares + self.variances) / (freedom + 1)
            variances = np.where(self.variances < _FLAT_SD**2, estimated, self.variances)
        return Solved(
            self.loadings @ parts, self.loadings @ covariance @ self.loadings.T, variances
        )


def _sds(label: Label) -> tuple[float, float]:
    return _PRIOR_SD[label.kind]
