"""Ways of showing estimates that several sections share."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crosscred.report._axes import Axis
from crosscred.report._blocks import ORANGE, Plot, Series

RATIO = "Claims ÷ a priori expected"


def observed(rows: pd.DataFrame, at: ArrayLike) -> Series:
    """The `observed` column of a mart, with its interval."""
    interval = (rows["observed_low"], rows["observed_high"])
    return Series("Observed, with 95% interval", at, rows["observed"], "dots", interval=interval)


def groups_plot(title: str, rows: pd.DataFrame, along: str, across: Axis) -> Plot:
    """Predicted beside observed, for groups that are ranked by the prediction."""
    at = np.arange(len(rows))
    predicted = Series("Predicted", at, rows["predicted"], "dashed", ORANGE)
    return Plot(title, Axis.names(along, at + 1), across, [predicted, observed(rows, at)], 1)
