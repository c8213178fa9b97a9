"""A change of base rate or of relativities, tried on the policies in force."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crosscred.arrays import Floats
from crosscred.factors import factor_column
from crosscred.findings import Findings


@dataclass(frozen=True)
class Scenario:
    """Multipliers of the present premium.

    Attributes:
        name: The user's.
        product: The one product concerned, or None for all.
        base_rate: Multiplies every premium.
        relativities: By factor and level. Other levels stay as they are.
    """

    name: str
    product: str | None = None
    base_rate: float = 1.0
    relativities: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def target(self, policies: pd.DataFrame, findings: Findings) -> Floats | None:
        """Each policy's new premium over its present one, or None if a name matches nothing."""
        is_concerned = (policies["product"] == (self.product or policies["product"])).to_numpy()
        if not is_concerned.any():
            self.refuse(f"no policy of {self.product} can be priced", findings)
            return None
        ratio = np.full(len(policies), self.base_rate)
        for factor, levels in self.relativities.items():
            values = policies.reindex(columns=[factor_column(factor)]).iloc[:, 0]
            for level, multiplier in levels.items():
                is_at_level = (values == level).to_numpy() & is_concerned
                if not is_at_level.any():
                    self.refuse(f"no policy has {level!r} in a factor {factor!r}", findings)
                    return None
                ratio[is_at_level] *= multiplier
        return np.where(is_concerned, ratio, 1.0)

    def refuse(self, reason: str, findings: Findings) -> None:
        """Say why the scenario has no result."""
        findings.warn(
            "scenario_not_run",
            f"The scenario {self.name} has no result: {reason}. Change it under "
            "[pricing.scenarios].",
        )
