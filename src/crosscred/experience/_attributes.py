"""What the customers table said about a customer on a given day."""

import numpy as np
import pandas as pd

from crosscred.experience._periods import to_days

_DAY_RANGE = 2**22


def attributes_on(customers: pd.DataFrame, customer_id: pd.Series, day: pd.Series) -> pd.DataFrame:
    """Each customer's row that was valid on the day, or their first row if all begin later.

    The result has the index of `customer_id`, and blanks for a customer without a row.
    """
    codes, known = pd.factorize(customers["customer_id"])
    since = to_days(customers["valid_from"]).clip(-_DAY_RANGE // 2) + _DAY_RANGE // 2
    order = np.lexsort((since, codes))
    keys = (codes * _DAY_RANGE + since)[order]
    wanted = pd.Index(known).get_indexer(pd.Index(customer_id))
    first = np.searchsorted(keys, wanted * _DAY_RANGE)
    valid = np.searchsorted(keys, wanted * _DAY_RANGE + to_days(day) + _DAY_RANGE // 2, "right") - 1
    row = np.append(order, -1)[np.where(wanted < 0, -1, np.maximum(first, valid))]
    attributes = customers.drop(columns=["customer_id", "valid_from"]).reset_index(drop=True)
    return attributes.reindex(row).set_axis(customer_id.index)


def attributes_in_period(customers: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The customer's attributes on the first day of each row's period."""
    month = rows["period_end"].to_numpy("datetime64[M]")
    first_day = pd.Series((month - np.timedelta64(11, "M")).astype("datetime64[ms]"))
    return attributes_on(customers, rows["customer_id"], first_day)
