"""When losses happen and are reported, what they cost, and how that cost is estimated meanwhile."""

import numpy as np
import pandas as pd

from crosscred.columnar import Floats, Ints
from crosscred.core import DAYS_A_YEAR
from crosscred.simulate._population import GLASS_SIZE, PERILS, Population
from crosscred.simulate._prices import price_level
from crosscred.simulate._storms import draw_storm_losses
from crosscred.simulate._timeline import Window

_LOG_AMOUNT_SD = 1.1
_SLOW_SHARE, _SLOW_DAYS, _QUICK_DAYS = 0.15, 75, 6
"""Most claims are reported within days, and some after months. Both delays are geometric."""
_LONGEST_OPEN_DAYS = 1600
_DAYS_BETWEEN_REVIEWS = 240
_LOG_ESTIMATE_SD = 0.4


def draw_claims(
    rng: np.random.Generator, terms: pd.DataFrame, people: Population, window: Window
) -> pd.DataFrame:
    """Claims (term, loss, report, amount, peril) at their ultimate cost, in the order of reports.

    Each term has a Poisson number of them, and those of glass and storms. Some are not yet
    reported. The peril is a place in `PERILS`.
    """
    customer, product = pair = terms["customer"].to_numpy(), terms["product"].to_numpy()
    start, end = terms["start"].to_numpy(), terms["end"].to_numpy().clip(max=window.last)
    days = end - start + 1
    counts = rng.poisson((people.frequency * people.risk_profile)[pair] * days / DAYS_A_YEAR)
    term = np.repeat(np.arange(len(terms)), counts)
    size = (people.cost_profile / people.risk_profile)[pair][term]
    [peril_rng] = rng.spawn(1)
    peril = _draw_perils(peril_rng, people.peril_mix[customer[term]])
    broken = peril_rng.poisson(people.glass_frequency[pair] * days / DAYS_A_YEAR)
    term = np.append(term, np.repeat(np.arange(len(terms)), broken))
    size, peril = _pad(size, len(term), GLASS_SIZE), _pad(peril, len(term), PERILS.index("glass"))
    loss = start[term] + rng.integers(days[term])

    exposed = np.flatnonzero(people.storm_frequency[product])
    damaged, storm_day = draw_storm_losses(
        rng,
        people.features.storms,
        people.postcode[customer[exposed]],
        start[exposed],
        end[exposed],
    )
    term, loss = np.append(term, exposed[damaged]), np.append(loss, storm_day)

    mean_delay = np.where(rng.random(len(term)) < _SLOW_SHARE, _SLOW_DAYS, _QUICK_DAYS)
    report = loss + rng.geometric(1 / (1 + mean_delay)) - 1
    severity = people.severity[pair][term] * _pad(size, len(term), 1)
    amount = draw_amounts(
        rng, severity * price_level(people.features.inflation, loss - window.last)
    )
    claims = pd.DataFrame({"term": term, "loss": loss, "report": report, "amount": amount})
    claims["peril"] = _pad(peril, len(term), PERILS.index("damage"))
    return claims.sort_values("report", kind="stable", ignore_index=True)


def _draw_perils(rng: np.random.Generator, mix: Floats) -> Ints:
    """A peril for each row of the mix, in proportion to its entries."""
    bounds = mix.cumsum(axis=1)
    return np.asarray((rng.random((len(mix), 1)) * bounds[:, -1:] > bounds).sum(axis=1))


def _pad(values: np.ndarray, length: int, value: float) -> np.ndarray:
    return np.pad(values, (0, length - len(values)), constant_values=value)


def draw_amounts(rng: np.random.Generator, severity: Floats) -> Floats:
    """Lognormal costs with these means."""
    return severity * rng.lognormal(-(_LOG_AMOUNT_SD**2) / 2, _LOG_AMOUNT_SD, len(severity))


def draw_valuations(
    rng: np.random.Generator, claims: pd.DataFrame, shortfall: float
) -> pd.DataFrame:
    """Each claim's row, repeated under its label for each day (`valued`) that sets its amount.

    A claim is estimated when it is reported, reviewed at random times, and settled at its ultimate
    cost. The estimates' shortfall and their noise both dwindle as the settlement nears.
    """
    open_days = np.ceil(_LONGEST_OPEN_DAYS * rng.beta(1.5, 2.5, len(claims))).astype(np.int64)
    everyone = np.arange(len(claims))
    reviewed = np.repeat(everyone, rng.poisson(open_days / _DAYS_BETWEEN_REVIEWS))
    claim = np.concatenate([everyone, reviewed, everyone])
    age = np.concatenate([np.zeros_like(open_days), rng.integers(open_days[reviewed]), open_days])
    _, distinct = np.unique(claim * (_LONGEST_OPEN_DAYS + 1) + age, return_index=True)
    claim, age = claim[distinct], age[distinct]

    unsettled = 1 - age / open_days[claim]
    noise = _LOG_ESTIMATE_SD * unsettled
    estimate = (1 - shortfall * unsettled) * rng.lognormal(-(noise**2) / 2, noise)
    rows = claims.iloc[claim]
    return rows.assign(valued=rows["report"] + age, amount=rows["amount"] * estimate)
