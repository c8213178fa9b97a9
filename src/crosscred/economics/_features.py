"""The features of the take-up model, as of a past contact or as of today."""

import numpy as np
import pandas as pd

from crosscred.columnar import PAIR, Floats, Ints, is_among, places, rank
from crosscred.core import Month, factor_column, factor_columns, to_day, to_days
from crosscred.credibility import Experience, Model
from crosscred.experience import attributes_on

RISK, HOLDINGS, CHANNEL = "(log risk profile)", "(other products)", "(channel)"
"""The factors that crosscred adds. The brackets keep them apart from a user's columns."""


def describe_contacts(
    contacts: pd.DataFrame, cells: pd.DataFrame, model: Model, customers: pd.DataFrame
) -> pd.DataFrame:
    """Past contacts with the customer's risk profile, products and columns as they were then.

    Only periods that ended before a contact count, so the sale and what followed it never enter
    its own description. The credibility parameters and a priori fits are today's.
    """
    contacts = contacts.reset_index(drop=True)
    is_needed = cells["period_end"] < contacts["contact_date"].max()
    is_needed &= is_among(cells["customer_id"], contacts["customer_id"])
    book = Experience.from_table(cells[is_needed], [*model.products, *contacts["product"].unique()])
    customer = places(contacts["customer_id"], book.customers)
    product = places(contacts["product"], pd.Index(book.products))
    periods = np.searchsorted(book.periods, contacts["contact_date"].to_numpy("datetime64[D]"))
    periods[customer < 0] = 0

    means = dict(zip(model.products, model.parameters.mean, strict=True))
    profile = np.array([means.get(name, 1.0) for name in book.products])[product]
    others = np.zeros(len(contacts))
    for count in np.unique(periods[periods > 0]):
        rows = np.flatnonzero(periods == count)
        is_contacted = np.bincount(customer[rows], minlength=len(book.customers)) > 0
        before = book.of_periods(slice(count)).of_customers(is_contacted)
        place = (np.cumsum(is_contacted) - 1)[customer[rows]]
        scores = model.predict(before)
        position = pd.Index(scores.products).get_indexer(pd.Index(book.products))
        profile[rows] = scores.risk_profile[position[product[rows]], place]
        is_held = before.expected[-1] > 0
        others[rows] = is_held.sum(axis=0)[place] - is_held[product[rows], place]

    known = _attributes(customers, contacts["customer_id"], to_days(contacts["contact_date"]))
    rows_known = contacts.drop(columns=factor_columns(contacts)).assign(**known)
    return _with_features(rows_known, profile, others).assign(
        risk_profile=profile, **{factor_column(CHANNEL): contacts["channel"]}
    )


def describe_prospects(
    profiles: pd.DataFrame, cells: pd.DataFrame, customers: pd.DataFrame, month: Month
) -> pd.DataFrame:
    """Each pair of an active customer and a product not held, described like a past contact."""
    kept = [*PAIR, "risk_profile", "risk_profile_sd", "cost_profile", "cost_profile_sd"]
    prospects = profiles.filter(kept)[~profiles["is_held"].astype(bool)].reset_index(drop=True)
    customer, active = rank(prospects["customer_id"])
    product, names = pd.factorize(prospects["product"])

    is_latest = (cells["period_end"] == cells["period_end"].max()) & (cells["expected_claims"] > 0)
    latest = cells.loc[is_latest, PAIR]
    # Customers and products that are no prospects' get the spare last place, -1.
    held = np.zeros((len(active) + 1, len(names) + 1))
    holder = places(latest["customer_id"], active)
    np.add.at(held, (holder, places(latest["product"], pd.Index(names))), 1)
    others = held.sum(axis=1)[customer] - held[customer, product]

    today = to_day(month.last_day)
    known = _attributes(customers, pd.Series(active), today).iloc[customer].reset_index(drop=True)
    rows = pd.concat([prospects, known], axis=1)
    return _with_features(rows, prospects["risk_profile"].to_numpy(float), others)


def _attributes(customers: pd.DataFrame, customer_id: pd.Series, day: Ints | int) -> pd.DataFrame:
    columns = ["customer_id", "valid_from", *factor_columns(customers)]
    return attributes_on(customers[columns], customer_id, day)


def _with_features(rows: pd.DataFrame, profile: Floats, others: Floats) -> pd.DataFrame:
    """Rounding lets similar rows pool. A customer too new for any period still holds a product."""
    features = {RISK: np.log(profile).round(2), HOLDINGS: np.maximum(others, 1)}
    return rows.assign(**{factor_column(name): values for name, values in features.items()})
