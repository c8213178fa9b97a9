"""A simulated book: the tables that an insurer would bring, and the truth behind them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.extensions import ExtensionArray

from crosscred.columnar import Floats, Ints
from crosscred.core import ConfigError, Month, to_dates
from crosscred.experience import History
from crosscred.simulate._catalogue import CHANNEL_ODDS, PRODUCTS, hidden_risk
from crosscred.simulate._claims import draw_claims, draw_valuations
from crosscred.simulate._features import Features
from crosscred.simulate._population import COVERS, DISTRICTS, PERILS, REGIONS, Population
from crosscred.simulate._prices import charge_terms
from crosscred.simulate._storms import POSTCODES
from crosscred.simulate._timeline import Window, draw_customers, draw_policies, split_into_terms
from crosscred.simulate._truth import Truth, risk_columns


@dataclass(frozen=True, eq=False)
class Book:
    """The input tables as they stand at the end of `last_month`, and their truth."""

    policies: pd.DataFrame
    claims: pd.DataFrame
    customers: pd.DataFrame
    contacts: pd.DataFrame
    truth: Truth
    last_month: Month


def book(
    customers: int,
    seed: int,
    last_month: Month | None = None,
    products: int = 3,
    years: int = 6,
    features: Features | None = None,
) -> Book:
    """Simulate an insurer. The same arguments give the same book.

    Args:
        customers: Those who held a policy at any time in the years covered.
        seed: Of the random numbers.
        last_month: The end of the data; by default the last complete month.
        products: From 1 to 12. The first three are motor, building and contents.
        years: The length of the history.
        features: What makes the book less tidy, such as one of `PRESETS`; by default nothing.
    """
    if not 1 <= products <= len(PRODUCTS):
        raise ConfigError(f"A simulated book has from 1 to {len(PRODUCTS)} products.")
    if customers < 1 or years < 1:
        raise ConfigError("A simulated book needs at least one customer and one year.")
    last_month = last_month or Month.last_complete()
    bounds = History(years).bounds(last_month)
    window = Window(int(bounds[0]) + 1, int(bounds[-1]))
    features = features or Features()

    rng = np.random.default_rng(seed)
    people = Population.draw(rng, customers, products, features)
    names = tuple(product.name for product in people.products)
    popularity = np.array([product.popularity for product in PRODUCTS[:products]])
    joined, left = draw_customers(rng, people, window)
    first_product = rng.choice(products, customers, p=popularity / popularity.sum())
    policies, contacts = draw_policies(rng, joined, left, first_product, people, window)
    is_covered = (policies["end"] >= window.first) & (policies["start"] <= window.last)
    terms = split_into_terms(policies[is_covered].sort_values(["customer", "start"]), window)
    claims = draw_claims(rng, terms, people, window)
    claim_counts = np.bincount(claims["term"], minlength=len(terms))
    premium = charge_terms(rng, terms, claim_counts, people, window)
    if features.development:
        claims = draw_valuations(rng, claims, features.development)
    return Book(
        policies=_policy_table(terms, premium, people, names),
        claims=_claim_table(claims, terms, window, features),
        customers=_customer_table(people, joined.clip(window.first)),
        contacts=_contact_table(contacts[contacts["day"] >= window.first], names, features),
        truth=_truth(people, terms[terms["end"] >= window.last], names),
        last_month=last_month,
    )


def _policy_table(
    terms: pd.DataFrame, premium: Floats, people: Population, names: tuple[str, ...]
) -> pd.DataFrame:
    customer, product = terms["customer"].to_numpy(), terms["product"].to_numpy()
    is_motor = product == names.index("motor")
    return pd.DataFrame(
        {
            "customer_id": _ids("C", customer),
            "policy_id": _ids("P", terms["policy"].to_numpy()),
            "product": _words(names, product),
            "start_date": to_dates(terms["start"].to_numpy()),
            "end_date": to_dates(terms["end"].to_numpy()),
            "premium": premium,
            "cover": _words(COVERS, people.cover[customer, product]),
            "vehicle_group": pd.arrays.IntegerArray(people.vehicle_group[customer], ~is_motor),
        }
    )


def _claim_table(
    claims: pd.DataFrame, terms: pd.DataFrame, window: Window, features: Features
) -> pd.DataFrame:
    """The claims, or their valuations, that are known by the last day."""
    rows = claims[claims.get("valued", claims["report"]) <= window.last]
    table = pd.DataFrame(
        {
            "claim_id": _ids("L", rows.index.to_numpy()),
            "policy_id": _ids("P", terms["policy"].to_numpy()[rows["term"]]),
            "loss_date": to_dates(rows["loss"].to_numpy()),
            "report_date": to_dates(rows["report"].to_numpy()),
            "amount": rows["amount"].to_numpy().round(2),
        }
    )
    if features.perils or features.glass:
        table["peril"] = _words(PERILS, rows["peril"].to_numpy())
    if "valued" in rows:
        table["valuation_date"] = to_dates(rows["valued"].to_numpy())
    return table


def _customer_table(people: Population, since: Ints) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "customer_id": _ids("C", np.arange(len(since))),
            "valid_from": to_dates(since),
            "may_contact": _words(("no", "yes"), people.may_contact.astype(np.int64)),
            "age": people.age,
            "region": _words(REGIONS, people.region),
        }
    )
    if people.features.rare_claims:
        table["district"] = _words(DISTRICTS, people.district)
    if people.features.perils:
        table["density"] = people.density.round(4)
    if people.features.storms:
        table["postcode"] = _words(POSTCODES, people.postcode)
    return table


def _contact_table(
    contacts: pd.DataFrame, names: tuple[str, ...], features: Features
) -> pd.DataFrame:
    rows = contacts.sort_values(["day", "customer", "product"])
    table = pd.DataFrame(
        {
            "customer_id": _ids("C", rows["customer"].to_numpy()),
            "product": _words(names, rows["product"].to_numpy()),
            "contact_date": to_dates(rows["day"].to_numpy()),
            "channel": _words(tuple(CHANNEL_ODDS), rows["channel"].to_numpy()),
            "sold": rows["sold"].to_numpy(),
        }
    )
    if features.control_share:
        is_control = rows["is_control"].to_numpy()
        table["sold"] = table["sold"].astype("boolean").mask(is_control)
        table["arm"] = _words(("contact", "control"), is_control.astype(np.int64))
    return table


def _truth(people: Population, in_force: pd.DataFrame, names: tuple[str, ...]) -> Truth:
    is_held = np.zeros(people.cover.shape, dtype=bool)
    is_held[in_force["customer"].to_numpy(), in_force["product"].to_numpy()] = True
    customer, product = np.indices(is_held.shape).reshape(2, -1)
    figures = {name: values.ravel() for name, values in risk_columns(people, is_held).items()}
    risks = pd.DataFrame({"customer_id": _ids("C", customer), "product": _words(names, product)})
    mean, loadings = hidden_risk(len(names))
    between = np.outer(mean, mean) * np.expm1(loadings @ loadings.T)
    return Truth(names, mean, between, risks.assign(**figures), people)


def _ids(prefix: str, numbers: Ints) -> ExtensionArray:
    """C0000001 for the number 0, and so on."""
    digits = pc.utf8_lpad(pa.array(numbers + 1).cast(pa.string()), 7, "0")
    return pd.array(pc.binary_join_element_wise(prefix, digits, ""), dtype="str")


def _words(words: tuple[str, ...], codes: Ints) -> ExtensionArray:
    return pd.array(words, dtype="str").take(codes)
