"""How hidden risk correlates across products, and what that says about each customer."""

import pandas as pd

from crosscred import credibility, experience
from crosscred.assets._stage import monthly_asset
from crosscred.credibility import Experience
from crosscred.findings import Findings


@monthly_asset(group="credibility")
def credibility_parameters(expected_claims: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The means, variances and covariances of hidden risk."""
    model = credibility.fit(Experience.from_table(expected_claims), "static", "weighted")
    findings.extend(model.findings)
    return model.to_table()


@monthly_asset(group="credibility")
def risk_profiles(
    expected_claims: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    holdings: pd.DataFrame,
    findings: Findings,
) -> pd.DataFrame:
    """Each active customer's hidden risk on every product, held or not."""
    model = credibility.from_table(credibility_parameters)
    profiles = model.predict(Experience.from_table(expected_claims))
    findings.extend(profiles.findings)
    return experience.mark_holdings(profiles.to_table(), holdings).assign(model=model.name)
