"""What a list of offers is truly worth on a simulated book.

A list has the columns customer_id, product and channel. An offer's gain is (p − p₀)·g − ω: the
chances of a sale with and without the contact, a buyer's first-year margin, and the contact's cost.
"""

from dataclasses import replace
from itertools import product as combinations

import numpy as np
import pandas as pd

from crosscred.simulate import CONTACT_COSTS
from crosscred.simulate._claims import draw_amounts
from crosscred.simulate._population import COVER_SHARES, VEHICLE_SHARES
from crosscred.simulate._storms import draw_storm_losses
from crosscred.simulate._truth import expected_cost, first_year_premium

PAIR = ["customer_id", "product"]


def true_gains(truth, offers):
    """Each offer's expected gain, given the customer's hidden risk, under the list's index."""
    rows = _true_rows(truth, offers)
    uplift = rows["take_up"] - rows["take_up_without_contact"]
    return uplift * rows["margin"] - rows["contact_cost"]


def best_list(truth, eligible):
    """The offers, one a customer, of someone who knows everything but what the data cannot show.

    Args:
        truth: The book's.
        eligible: The pairs that may be offered. Its risk_profile and risk_profile_sd, if it has
            them, stand in for the hidden risk. Without them, no claim history is used.
    """
    people, (customer, product) = truth.population, _places(truth, eligible)
    actual = pd.Series(people.relative_risk[customer, product], eligible.index).groupby(product)
    mean, sd = actual.transform("mean"), actual.transform("std", ddof=0)
    if "risk_profile" in eligible:  # a score is relative to holders, who may differ from prospects
        scale = mean / eligible["risk_profile"].groupby(product).transform("mean")
        mean, sd = scale * eligible["risk_profile"], scale * eligible["risk_profile_sd"]
    means, sds = np.ones(people.cover.shape), np.zeros(people.cover.shape)
    means[customer, product], sds[customer, product] = mean, sd

    gains = expected_gains(truth, means, sds)[customer, product]
    offers = eligible[PAIR].assign(
        channel=np.array(list(CONTACT_COSTS))[gains.argmax(axis=1)], expected_gain=gains.max(axis=1)
    )
    ranked = offers[offers["expected_gain"] > 0].sort_values("expected_gain", ascending=False)
    return ranked.drop_duplicates("customer_id")


def expected_gains(truth, mean, sd):
    """(I, K, channels) gains given the customers' columns, if Θ/θ₀ is lognormal with these moments.

    The cover, the car, the claim record and the eagerness are integrated out too.
    """
    people = truth.population
    without_risk, at_average_risk = (_mean_figures(truth, risk) for risk in (0.0, 1.0))
    premium, cost = at_average_risk - without_risk
    power = 1 - people.features.small_claims
    eagerness = _lognormal_nodes(np.ones(len(mean)), people.features.warm_leads, 5)
    risks = _lognormal_nodes(mean, np.sqrt(np.log1p((sd / mean) ** 2)), 7)
    gains = -np.array(list(CONTACT_COSTS.values()))
    for (risk, risk_weight), (eager, eager_weight) in combinations(risks, eagerness):
        case = replace(people, risk_profile=risk * truth.mean, eagerness=eager)
        uplift = case.take_up - case.take_up_without_contact[:, None, None]
        margin = without_risk[0] - without_risk[1] + risk * premium - risk**power * cost
        gains = gains + risk_weight * eager_weight * uplift * margin[..., None]
    return gains


def draw_outcomes(truth, offers, count, seed):
    """The list's realised profit in `count` coming years, less what no contact would have earned.

    Sales, claims, amounts and storms are drawn; the profit without contact is the expected one.
    """
    rng, rows = np.random.default_rng(seed), _true_rows(truth, offers)
    people, (customer, product) = truth.population, _places(truth, offers)
    frequency = (rows["expected_claims"] * rows["risk_profile"]).to_numpy()
    storm_frequency = people.storm_frequency[product]
    severity = rows["expected_cost"].to_numpy() / (frequency + storm_frequency)
    take_up, premium = rows["take_up"].to_numpy(), rows["first_year_premium"].to_numpy()

    def draw_profit():
        sold = np.flatnonzero(rng.random(len(rows)) < take_up)
        exposed = sold[storm_frequency[sold] > 0]
        start = np.zeros_like(exposed)
        damaged, _ = draw_storm_losses(
            rng, people.features.storms, people.postcode[customer[exposed]], start, start + 364
        )
        claimants = np.append(np.repeat(sold, rng.poisson(frequency[sold])), exposed[damaged])
        return premium[sold].sum() - draw_amounts(rng, severity[claimants]).sum()

    forgone = rows["take_up_without_contact"] @ rows["margin"] + rows["contact_cost"].sum()
    return np.array([draw_profit() for _ in range(count)]) - forgone


def _row_numbers(truth, pairs):
    numbered = truth.risks[PAIR].reset_index(names="row")
    return pairs[PAIR].merge(numbered, how="left")["row"].astype(int).to_numpy()


def _places(truth, pairs):
    return np.divmod(_row_numbers(truth, pairs), len(truth.products))


def _true_rows(truth, offers):
    rows = truth.risks.iloc[_row_numbers(truth, offers)].set_axis(offers.index)
    channel = pd.Index(list(CONTACT_COSTS)).get_indexer(offers["channel"])
    take_up = rows[[f"take_up_{name}" for name in CONTACT_COSTS]].to_numpy()
    return rows.assign(
        take_up=take_up[np.arange(len(rows)), channel],
        contact_cost=offers["channel"].map(CONTACT_COSTS).astype(float),
        margin=rows["first_year_premium"] - rows["expected_cost"],
    )


def _mean_figures(truth, risk):
    """(2, I, K) the premium and the cost at one value of Θ/θ₀, over all covers and cars."""
    people, total = truth.population, 0
    ones = np.ones(people.cover.shape)
    for (cover, cover_share), (group, group_share) in combinations(
        enumerate(COVER_SHARES), enumerate(VEHICLE_SHARES, start=1)
    ):
        case = replace(
            people,
            cover=np.full_like(people.cover, cover),
            vehicle_group=np.full_like(people.vehicle_group, group),
            price_noise=ones,
            risk_profile=risk * truth.mean * ones,
            claim_record=risk * ones,
        )
        figures = np.array([first_year_premium(case), expected_cost(case)])
        total += cover_share * group_share * figures
    return total


def _lognormal_nodes(mean, log_sd, count):
    """Gauss–Hermite values and weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count if np.any(log_sd) else 1)
    values = [mean * np.exp(log_sd * node - log_sd**2 / 2) for node in nodes]
    return list(zip(values, weights / weights.sum(), strict=True))
