"""Lists of columns that several steps declare under `reads`."""

from crosscred.assets.engine._sharding import FACTORS, column_names
from crosscred.columnar import CELL, PAIR

COVER = (*PAIR, "start_date", "end_date")
"""Of `policies`: who was covered when."""
LOSSES = (*PAIR, "loss_date", "report_date", "amount")
"""Of `claims`: whose they are, when they came and what they cost."""
YEARS = (*PAIR, "year", "exposure", "claim_count", "claim_amount", "premium")
"""Of `yearly_experience`: the same, by year."""
ATTRIBUTES = ("customer_id", "valid_from", FACTORS)
"""Of `customers`: the user's columns, with the day from which they hold."""
COUNTS = (*CELL, "exposure", "reported_exposure", "claim_count", "expected_claims", "period_effect")
"""Of `expected_claims`: the claim counts, actual and expected."""
RATED = (*CELL, "exposure", "reported_exposure", "claim_count", "tariff_claims", FACTORS)
"""Of `observations`: what a fit of claim frequency needs."""
PROFILES = (*PAIR, "is_held", "risk_profile")
"""Of `risk_profiles`."""
OFFERS = (*PAIR, "contact_date", "channel", "sold", "arm")
"""Of `contacts`: who was offered what, and their answer."""
HOME = ("customer_id", "postcode")
"""Of `homes`."""

TERMS_AND_CLAIMS = {
    "policies": column_names("policies"),
    "claims": (*LOSSES, "claim_id", "policy_id", "item_id", "start_date"),
    "claims_set_apart": ("claim_id",),
    "yearly_experience": column_names("yearly_experience"),
}
"""What it takes to cut cover into periods."""
