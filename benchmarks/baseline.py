"""What an actuary might script for a simulated book: experience, GLMs and static scores.

It validates nothing, tests nothing, selects no campaign and stores only the scores.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf

folder, today = Path(sys.argv[1]), pd.Period(sys.argv[2]).end_time.normalize()
policies = pd.read_csv(folder / "data/policies.csv", parse_dates=["start_date", "end_date"])
claims = pd.read_csv(folder / "data/claims.csv", parse_dates=["loss_date"])
customers = pd.read_csv(folder / "data/customers.csv")

last_day = policies["end_date"].fillna(today).clip(upper=today)
policies["exposure"] = ((last_day - policies["start_date"]).dt.days + 1) / 365.25
joined = claims.merge(policies.reset_index(), on="policy_id")
covered = joined[joined["loss_date"].between(joined["start_date"], joined["end_date"])]
policies["claims"] = covered.groupby("index").size().reindex(policies.index, fill_value=0)
terms = policies.merge(customers, on="customer_id")

for product, rows in terms.groupby("product"):
    formula = "claims ~ region + cover + cr(age, 4, constraints='center')"
    formula += " + C(vehicle_group)" if product == "motor" else ""
    glm = smf.glm(formula, rows, family=sm.families.Poisson(), exposure=rows["exposure"])
    terms.loc[rows.index, "expected"] = glm.fit().fittedvalues

totals = terms.pivot_table(["claims", "expected"], "customer_id", "product", "sum", fill_value=0)
counts, expected = totals["claims"].to_numpy(), totals["expected"].to_numpy()
surprise = counts - expected
between = (surprise.T @ surprise - np.diag(counts.sum(axis=0))) / (expected.T @ expected)
spread = expected[:, :, None] * between + np.eye(len(between))
scores = 1 + np.linalg.solve(spread, surprise[:, :, None])[:, :, 0] @ between
pd.DataFrame(scores, totals.index, totals["claims"].columns).to_parquet(folder / "scores.parquet")
