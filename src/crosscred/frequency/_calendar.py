"""The effects of calendar years, which a joint fit keeps apart from the a priori claims.

λ stays at the level of all years together, so that monitoring and the trend still see a year that
is out of line. Only credibility, which compares customers, multiplies it by the year's effect.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from crosscred.columnar import Floats, rank
from crosscred.core import factor_column
from crosscred.regression import YEAR, Regression

CALENDAR = "calendar"


def period_effects(rows: pd.DataFrame, calendars: Mapping[str, Regression]) -> Floats:
    """The multiplier of each row's product and period_end. A later period has the last one's."""
    if not calendars:
        return np.ones(len(rows))
    (product, products), (period, ends) = rank(rows["product"]), rank(rows["period_end"])
    years = pd.DataFrame({factor_column(YEAR): pd.DatetimeIndex(ends).year})
    effects = np.ones((len(products), len(ends)))
    for k, name in enumerate(products):
        if name in calendars:
            effects[k] = calendars[name].predict(years)
    return np.asarray(effects[product, period])


def at_book_level(observations: pd.DataFrame, models: Iterable[Regression]) -> Iterator[Regression]:
    """Scale the models, so that λ adds up to the claims both with its calendar and without."""
    by_target = {(model.product, model.target): model for model in models}
    for (product, target), model in by_target.items():
        if target == CALENDAR:
            continue
        columns = ["product", "period_end", "reported_exposure", "claim_count", *model.reads]
        rows = observations.loc[observations["product"] == product, columns]
        expected = model.predict(rows) * rows["reported_exposure"].to_numpy()
        yield model.scaled(rows["claim_count"].sum() / expected.sum())
        if calendar := by_target.get((product, CALENDAR)):
            effects = period_effects(rows, {product: calendar})
            yield calendar.scaled(expected.sum() / (expected @ effects))
