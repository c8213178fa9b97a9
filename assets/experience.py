"""What each customer held and claimed, as it was known on the month's last day."""

import pandas as pd

from crosscred import experience, territories
from crosscred.assets.engine._python_step import monthly_asset
from crosscred.assets.engine._reads import (
    ATTRIBUTES,
    COVER,
    LOSSES,
    TERMS_AND_CLAIMS,
    YEARS,
)
from crosscred.assets.engine._sharding import FACTORS, Kind
from crosscred.columnar import PAIR
from crosscred.config import Config
from crosscred.core import Findings, Month, Rating
from crosscred.experience import CostOnly, History


def _describe_delays(delays: pd.DataFrame) -> dict[str, float]:
    early = delays[delays["delay_days"] <= 30].groupby("product")["reported_share"].max()
    return {f"{product}: share known in 30 days": float(share) for product, share in early.items()}


def _describe_observations(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "periods": int(rows["period_end"].nunique()),
        "exposure": float(rows["exposure"].sum()),
        "reported exposure": float(rows["reported_exposure"].sum()),
        "claims": int(rows["claim_count"].sum()),
    }


def _describe_holdings(held: pd.DataFrame) -> dict[str, float]:
    holders = {
        f"{product}: holders": int(n) for product, n in held["product"].value_counts().items()
    }
    return {"active customers": int(held["customer_id"].nunique()), **holders}


@monthly_asset(
    Kind.SUMMARY,
    reads={"claims": ("product", "loss_date", "report_date")},
    describe=_describe_delays,
)
def reporting_delays(claims: pd.DataFrame, month: Month, findings: Findings) -> pd.DataFrame:
    """The share of each product's claims that is known so many days after the loss."""
    return experience.estimate_delays(claims, month, findings)


@monthly_asset(
    Kind.SUMMARY,
    reads={
        "policies": ("product", "end_date", FACTORS),
        "claims": ("claim_id", "product", "loss_date", "amount"),
        "claims_set_apart": ("claim_id", "is_cost_only"),
        "yearly_experience": ("product", "year", "exposure", FACTORS),
    },
)
def book_outline(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    month: Month,
    history: History,
) -> pd.DataFrame:
    """Each product's last year, its share of cost-only claims, and its amounts and factors."""
    marked = experience.mark_claims(claims, claims_set_apart)
    return experience.outline_book(policies, marked, yearly_experience, month, history)


@monthly_asset(
    Kind.MAP, reads={**TERMS_AND_CLAIMS, "customers": ATTRIBUTES}, describe=_describe_observations
)
def observations(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    book_outline: pd.DataFrame,
    held_out_zones: pd.DataFrame,
    month: Month,
    history: History,
    rating: Rating,
    findings: Findings,
) -> pd.DataFrame:
    """Cover cut into twelve-month periods, with its rating factors and the claims that count."""
    rows = experience.observe(
        policies,
        experience.counted_claims(claims, claims_set_apart),
        yearly_experience,
        customers,
        reporting_delays,
        month=month,
        history=history,
        rating=rating,
        findings=findings,
        keeps_postcode=not held_out_zones.empty,
        outline=book_outline,
    )
    return territories.with_held_out_zones(rows, held_out_zones)


@monthly_asset(
    Kind.GLOBAL,
    reads={
        "claims": (*LOSSES, "claim_id", "policy_id", "item_id", "start_date"),
        "policies": ("policy_id", "item_id", "product", "start_date", FACTORS),
        "customers": ("customer_id", "valid_from", "postcode"),
    },
)
def event_claims(
    claims: pd.DataFrame, policies: pd.DataFrame, customers: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The claims of storms and other events, which say nothing about a customer."""
    return experience.find_events(claims, policies, customers, findings)


@monthly_asset(
    Kind.MAP, reads={"claims": (*PAIR, "claim_id", "peril", FACTORS), "event_claims": ("claim_id",)}
)
def claims_set_apart(
    claims: pd.DataFrame, event_claims: pd.DataFrame, cost_only: CostOnly
) -> pd.DataFrame:
    """The claims that count for their cost alone: those of events, and those under `cost_only`."""
    return experience.set_claims_apart(claims, event_claims, cost_only)


@monthly_asset(
    Kind.MAP,
    reads={
        "policies": (*COVER, "premium"),
        "claims": (*PAIR, "claim_id", "loss_date"),
        "claims_set_apart": ("claim_id",),
        "yearly_experience": YEARS,
    },
)
def spells(
    policies: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    reporting_delays: pd.DataFrame,
    month: Month,
) -> pd.DataFrame:
    """Each customer's unbroken cover on a product, and how its first and later years went."""
    counted = experience.counted_claims(claims, claims_set_apart)
    return experience.find_spells(policies, counted, yearly_experience, reporting_delays, month)


def _has_pairs(config: Config) -> bool:
    least = 1 if config.territories.enabled else 2
    return any(len(factors.names) >= least for factors in config.rating.values())


@monthly_asset(
    Kind.SUMMARY,
    reads={"observations": ("product", "period_end", "exposure", FACTORS)},
    enabled=_has_pairs,
)
def factor_associations(observations: pd.DataFrame, rating: Rating) -> pd.DataFrame:
    """Cramér's V for each pair of a product's rating factors."""
    return experience.associate_factors(observations, rating)


@monthly_asset(
    Kind.MAP,
    reads={"policies": COVER, "yearly_experience": (*PAIR, "year", "exposure")},
    describe=_describe_holdings,
)
def holdings(
    policies: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    book_outline: pd.DataFrame,
    month: Month,
    findings: Findings,
) -> pd.DataFrame:
    """Who holds which product on the month's last day."""
    return experience.find_holdings(policies, yearly_experience, month, findings, book_outline)
