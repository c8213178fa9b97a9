"""Multivariate Bühlmann–Straub credibility."""

from crosscred.arrays import Floats
from crosscred.credibility._base import BaseModel
from crosscred.credibility._experience import Experience
from crosscred.credibility._kalman import Belief
from crosscred.credibility._moments import estimate_moments
from crosscred.credibility._parameters import Parameters
from crosscred.credibility._training import Training
from crosscred.credibility._weighted import estimate_weighted
from crosscred.findings import Findings


class Static(BaseModel):
    """Profiles never change, so only a customer's totals matter (Thuring 2012, section 2.2).

    θ̂ = θ₀ + T(ΛT + S)⁻¹(N − Λθ₀), with Λ = diag(λ) and S = diag(σ²).
    """

    name = "static"

    @classmethod
    def _estimate(cls, training: Training, estimator: str, findings: Findings) -> Parameters:
        if estimator == "moments":
            return estimate_moments(training, findings)
        return estimate_weighted(training, findings)

    def _score(self, batch: Experience) -> tuple[Floats, Floats]:
        prior = Belief.prior(self.mean, self.parameters.between, len(batch.customers))
        belief = prior.given(batch.total_claims, batch.total_expected, self.parameters.within)
        return belief.mean, belief.variance
