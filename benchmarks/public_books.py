"""The public books as `crosscred.fit` takes them, and the plain GLM that models must beat."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from crosscred import frequency
from crosscred.core import Factors


@dataclass(frozen=True, eq=False)
class Book:
    """A row for each customer, product and year with cover, and each product's rating factors."""

    experience: pd.DataFrame
    factors: Mapping[str, list[str]]

    @property
    def factor_names(self) -> list[str]:
        """The factors of any product."""
        return sorted({name for names in self.factors.values() for name in names})

    def priced(self, is_training: pd.Series) -> pd.DataFrame:
        """All rows, with the claims that a Poisson GLM of the marked ones expects as `a_priori`."""
        rows = self.experience
        observations = rows.join(rows[self.factor_names].astype("str").add_prefix("factor:"))
        observations = observations.assign(reported_exposure=rows["exposure"], tariff_claims=np.nan)
        rating = {product: Factors(tuple(names)) for product, names in self.factors.items()}
        return rows.assign(
            a_priori=frequency.refitter(rating)(observations, is_training.to_numpy())
        )


def _book(rows: pd.DataFrame, factors: list[str], **further: list[str]) -> Book:
    covered = rows[rows["exposure"] > 0].astype({"customer_id": "str"}).reset_index(drop=True)
    products = sorted(covered["product"].unique())
    return Book(covered, {product: factors + further.get(product, []) for product in products})


def _wisconsin(folder: Path) -> Book:
    rows = pd.read_csv(folder / "wisconsin/experience.csv")
    rows = rows.merge(pd.read_csv(folder / "wisconsin/customers.csv"))
    deductible = ["log_deductible"]
    return _book(
        rows, ["entity_type", "log_sum_insured"], building=deductible, equipment=deductible
    )


def _french_motor(folder: Path) -> Book:
    names = {"IDpol": "customer_id", "Year": "year", "NbClaim": "claim_count", "Expo": "exposure"}
    rows = pd.read_csv(folder / "french_motor_panel.csv.gz").rename(columns=names)
    return _book(rows.assign(product="motor"), ["Usage", "VehType", "VehPower"])


def _rand_health(folder: Path) -> Book:
    rows = pd.read_csv(folder / "rand_health/experience.csv.gz")
    return _book(rows, ["age", "sex", "site", "coinsurance"])


def _german_health(folder: Path) -> Book:
    rows = pd.read_csv(folder / "german_health/experience.csv.gz")
    return _book(rows.assign(exposure=1.0), ["age", "sex", "is_working"])


READERS: Mapping[str, Callable[[Path], Book]] = {
    "wisconsin": _wisconsin,
    "french_motor": _french_motor,
    "rand_health": _rand_health,
    "german_health": _german_health,
}
