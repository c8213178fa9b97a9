"""A small simulated book to plant faults in, and a user who pastes what the messages offer."""

import tomllib
from functools import cache

import numpy as np
import pandas as pd

from crosscred import sources
from crosscred.config import Config, Ingestion
from crosscred.core import Month
from support.extracts import project

MONTH = Month(2024, 12)
DAY = pd.Timedelta(days=1)
YEAR = pd.DateOffset(years=1)


@cache
def _simulate(seed):
    rng, size = np.random.default_rng(seed), 240
    ids = pd.Series([f"K-{number:04}" for number in rng.permutation(5000)[:size]])
    customers = pd.DataFrame({"customer_id": ids, "district": rng.choice(["east", "west"], size)})
    policies = pd.DataFrame({"customer_id": ids.sample(320, replace=True, random_state=seed).array})
    policies = policies.assign(
        policy_id=[f"P{7 * number + 10_000}" for number in range(320)],
        product=rng.choice(["boat", "pet"], 320),
        first=pd.Timestamp("2021-01-01") + DAY * rng.integers(0, 700, 320),
        premium=rng.lognormal(6, 0.4, 320).round(2),
    )
    leaves = policies["first"] + DAY * rng.integers(40, 1000, 320)
    policies["leaves"] = leaves.where((rng.random(320) < 0.25) & (leaves < "2024-12-01"))
    terms = pd.concat(
        policies.assign(start_date=policies["first"] + pd.DateOffset(years=n)) for n in range(4)
    )
    terms = terms[(terms["start_date"] <= "2024-12-31") & ~(terms["start_date"] >= terms["leaves"])]
    terms = terms.sort_values(["policy_id", "start_date"], ignore_index=True)
    terms["expiry"] = terms["start_date"] + YEAR - DAY
    terms["end_date"] = terms["expiry"].mask(
        terms["leaves"] <= terms["expiry"], terms["leaves"] - DAY
    )
    days = (terms["end_date"].clip(upper="2024-12-31") - terms["start_date"]).dt.days + 1
    at = terms.index.repeat(rng.poisson(0.25 * days / 365))
    claims = pd.DataFrame(
        {
            "claim_id": [f"L{number + 500}" for number in range(len(at))],
            "policy_id": terms["policy_id"][at].array,
            "loss_date": (terms["start_date"][at] + DAY * rng.integers(0, days[at])).array,
            "amount": rng.lognormal(6.5, 0.8, len(at)).round(2),
        }
    )
    columns = ["customer_id", "policy_id", "product", "start_date", "end_date", "premium"]
    return {"customers": customers, "policies": terms[columns], "claims": claims}, terms["expiry"]


def book(seed=0):
    """The three tables. A quarter of the policies are cancelled, as their end dates show."""
    return {name: frame.copy() for name, frame in _simulate(seed)[0].items()}


def expiries(seed=0):
    """The day on which each term would have ended without a cancellation."""
    return _simulate(seed)[1]


def yearly(seed=0):
    """A yearly table, in which a third of the rows are for part of a year."""
    rng, size = np.random.default_rng(seed), 300
    exposure = np.where(rng.random(size) < 1 / 3, rng.integers(1, 365, size), 365) / 365
    return pd.DataFrame(
        {
            "customer_id": [f"K{number // 3}" for number in range(size)],
            "product": "boat",
            "year": 2022 + np.arange(size) % 3,
            "exposure": exposure,
            "claim_count": rng.poisson(0.4 * exposure),
        }
    )


def write(folder, tables, settings=""):
    texts = {name: frame.to_csv(index=False) for name, frame in tables.items()}
    return project(folder, settings, **texts)


class Audited:
    """The sources as they are read with some settings."""

    def __init__(self, folder, settings):
        self.folder, self.settings = folder, settings
        config = Config.parse(settings, "test")
        self.inspection = sources.inspect(folder, Ingestion.of(config), MONTH)
        assert self.inspection.error is None
        self.tables = self.inspection.tables
        self.alerts = [found for found in self.inspection.findings if found.level != "assumption"]
        self.names = [found.check_name for found in self.alerts]

    def message(self, check_name):
        [message] = [found.message for found in self.alerts if found.check_name == check_name]
        return message

    def paste(self, check_name, block=0, **filled):
        """Read again with one of the message's blocks of lines, and its <blanks> filled in."""
        blocks = []
        for line in self.message(check_name).split("\n"):
            if line.startswith("    "):
                blocks[-1] += f"{line}\n"
            else:
                blocks.append("")
        text = [lines for lines in blocks if lines][block]
        for blank, value in filled.items():
            text = text.replace(f"<{blank}>", value)
        return Audited(self.folder, tomllib.loads(text))


def audited(folder, settings="", **tables):
    """The book, with some of its tables replaced or more files beside them."""
    write(folder, tables if "experience" in tables else book() | tables, settings)
    return Audited(folder, tomllib.loads(settings))
