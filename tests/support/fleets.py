"""A book whose customers range from villages to cities, with a known tariff and hidden risk."""

import numpy as np
import pandas as pd

FACTORS = ["kind", "size"]
KINDS = {"city": 0.4, "school": -0.5, "town": 0.0}


def true_rate(rows, *, bend=0.0, interaction=0.0):
    slope = 0.9 + interaction * (rows["kind"] == "school")
    return 0.25 * np.exp(rows["kind"].map(KINDS) + slope * rows["size"] + bend * rows["size"] ** 2)


def simulate(customers, *, shared_size=0.8, spread=1.0, years=(1, 1, 1, 1), seed=0, **shape):
    """Yearly rows on two products. `shared_size` is the correlation of a customer's two sizes.

    Hidden risk is gamma, and so not what the fit assumes. `years` has each year's multiplier.
    """
    rng = np.random.default_rng(seed)
    people = pd.DataFrame({"customer_id": [f"C{number:05}" for number in range(customers)]})
    people["kind"] = rng.choice(list(KINDS), customers)
    common_size, common_risk = rng.normal(size=customers), rng.gamma(1.2, 0.5, customers)
    held = pd.concat(
        people.assign(
            product=product,
            size=np.round(
                shared_size**0.5 * common_size
                + (1 - shared_size) ** 0.5 * rng.normal(size=customers),
                1,
            ),
            risk=common_risk + rng.gamma(0.8, 0.5, customers),
        ).sample(frac=0.8, random_state=rng)
        for product in ("building", "fleet")
    )
    calendar = pd.DataFrame({"year": 2020 + np.arange(len(years)), "year_effect": years})
    rows = held.merge(calendar, how="cross")
    rows["size"] *= spread
    rows["rate"] = true_rate(rows, **shape)
    return rows.assign(claim_count=rng.poisson(rows["rate"] * rows["risk"] * rows["year_effect"]))


def write_project(folder, rows, settings=""):
    """`kind` is a column of the customers, and `size` one of their cover."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    cover = rows[["customer_id", "product", "year", "claim_count", "size"]]
    cover.assign(premium=(2000 * rows["rate"]).round(2)).to_csv(
        folder / "data" / "experience.csv", index=False
    )
    customers = rows[["customer_id", "kind"]].drop_duplicates()
    customers.to_csv(folder / "data" / "customers.csv", index=False)
    products = "".join(
        f"[products.{name}]\nfactors = {FACTORS}\n" for name in ("building", "fleet")
    )
    (folder / "crosscred.toml").write_text(products + settings, encoding="utf-8")
    return folder
