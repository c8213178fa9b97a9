"""What an offer to each prospect would bring. Of `[campaign]`, it reads `response_months`."""

from typing import NamedTuple

import pandas as pd

from crosscred import backtests, credibility, economics, experience, pricing, regression
from crosscred.assets.engine._python_step import ProductTerms, monthly_asset
from crosscred.assets.engine._reads import (
    ATTRIBUTES,
    COUNTS,
    COVER,
    HOME,
    LOSSES,
    OFFERS,
    PROFILES,
    YEARS,
)
from crosscred.assets.engine._sharding import FACTORS, Kind, column_names
from crosscred.campaign import ResponseWindow
from crosscred.columnar import CELL, PAIR, stack
from crosscred.config import (
    Channels,
    PricingSettings,
    RetentionSettings,
    TakeUpSettings,
)
from crosscred.core import Findings, Month, Rating
from crosscred.experience import CostOnly, History
from crosscred.territories import with_home_zones

_SPELLS = column_names("spells")
_RESPONSES = (*OFFERS, "offer_id", "quoted_premium", "bought", "weight", "bought_later")
_MARKS = ("claim_id", "is_cost_only")
_AMOUNTS = (*CELL, "claim_count", "claim_amount", "claims_with_amount", FACTORS)
_SCORES = (*PAIR, "risk_profile", "risk_profile_sd")
_COST_PROFILES = ("cost_profile", "cost_profile_sd")
_COSTED = {
    "expected_claims": (*COUNTS, "premium", FACTORS),
    "claims": (*LOSSES, "claim_id", "peril"),
    "claims_set_apart": _MARKS,
    "yearly_experience": YEARS,
    "customers": ATTRIBUTES,
    "homes": HOME,
}


class Costs(NamedTuple):
    """How costs depart from the tariff, and their level in the coming year."""

    cost_levels: pd.DataFrame
    cost_models: pd.DataFrame
    cost_covariances: pd.DataFrame


class Severities(NamedTuple):
    """How a claim's amount follows the customer, beyond their rating factors."""

    severity_parameters: pd.DataFrame
    amount_models: pd.DataFrame


class Buyers(NamedTuple):
    """How buyers claim, and what they are charged."""

    buyers: pd.DataFrame
    newcomer_models: pd.DataFrame
    newcomer_covariances: pd.DataFrame


class TakeUp(NamedTuple):
    """The take-up models, how well they predict, and what a contact adds."""

    take_up_models: pd.DataFrame
    take_up_diagnostics: pd.DataFrame
    take_up_calibration: pd.DataFrame
    uplift: pd.DataFrame = pd.DataFrame()
    channel_uplifts: pd.DataFrame = pd.DataFrame()
    take_up_covariances: pd.DataFrame = pd.DataFrame()
    plain_take_up_models: pd.DataFrame = pd.DataFrame()


@monthly_asset(Kind.GLOBAL, reads=_COSTED)
def prospect_models(
    expected_claims: pd.DataFrame,
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    book_outline: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    homes: pd.DataFrame,
    territories: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    hidden_product_backtest: pd.DataFrame,
    month: Month,
    history: History,
    rating: Rating,
    terms: ProductTerms,
    findings: Findings,
) -> pd.DataFrame:
    """Each product's claims, severity and premium, from the columns known of a non-holder."""
    ordinary = experience.mark_claims(claims, claims_set_apart).query("event_day.isna()")
    losses = experience.find_losses(ordinary, yearly_experience, month, history)
    cells = with_home_zones(expected_claims, homes, territories)
    models = economics.fit_risk_models(cells, losses, customers, rating, terms, findings)
    sized = backtests.sized_products(hidden_product_backtest)
    models += economics.fit_sizes(cells, customers, models, rating, sized, findings)
    models = economics.with_cost_only(models, experience.cost_only_shares(book_outline))
    scores = economics.fit_marketing_scores(
        expected_claims, customers, credibility_parameters, terms, findings
    )
    return regression.to_table([*models, *scores])


@monthly_asset(
    Kind.GLOBAL,
    reads={
        **_COSTED,
        "valuations": ("claim_id", "valuation_date", "amount"),
        "risk_profiles": PROFILES,
    },
)
def cost_levels(
    expected_claims: pd.DataFrame,
    claims: pd.DataFrame,
    valuations: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    book_outline: pd.DataFrame,
    yearly_experience: pd.DataFrame,
    customers: pd.DataFrame,
    homes: pd.DataFrame,
    territories: pd.DataFrame,
    prospect_models: pd.DataFrame,
    risk_profiles: pd.DataFrame,
    month: Month,
    history: History,
    rating: Rating,
    terms: ProductTerms,
) -> Costs:
    """The cost of claims at ultimate value, trended, and shrunk toward the tariff."""
    developed = experience.mark_claims(experience.develop(claims, valuations), claims_set_apart)
    losses = experience.find_losses(developed, yearly_experience, month, history)
    cells = with_home_zones(expected_claims, homes, territories)
    shares = experience.cost_only_shares(book_outline)
    not_held = with_home_zones(risk_profiles.query("~is_held"), homes, territories)
    models, levels = economics.fit_costs(
        cells, losses, customers, prospect_models, rating, terms, month, shares, not_held
    )
    return Costs(levels, regression.to_table(models), regression.covariances_to_table(models))


@monthly_asset(
    Kind.SUMMARY,
    reads={
        "claims": (*LOSSES, "claim_id", "peril", FACTORS),
        "claims_set_apart": _MARKS,
        "expected_claims": COUNTS,
    },
)
def perils(
    claims: pd.DataFrame,
    claims_set_apart: pd.DataFrame,
    expected_claims: pd.DataFrame,
    month: Month,
    history: History,
    cost_only: CostOnly,
    findings: Findings,
) -> pd.DataFrame:
    """Each product's claims by peril, and how much each peril says about the customer."""
    experience.check_cost_only(claims, cost_only, findings)
    ordinary = experience.mark_claims(claims, claims_set_apart).query("event_day.isna()")
    losses = experience.find_losses(ordinary, pd.DataFrame(), month, history)
    return economics.describe_perils(losses, expected_claims, cost_only, findings)


@monthly_asset(Kind.SUMMARY, reads={"observations": _AMOUNTS, "risk_profiles": _SCORES})
def severity_parameters(
    observations: pd.DataFrame, risk_profiles: pd.DataFrame, rating: Rating, terms: ProductTerms
) -> Severities:
    """How the amount of a claim goes with the hidden risk, and with a customer's other amounts."""
    fitted = credibility.Severity.fit(observations, economics.to_profiles(risk_profiles), rating)
    used = economics.without_supplied(fitted, terms)
    return Severities(used.parameters.reset_index(), regression.to_table(used.models.values()))


@monthly_asset(Kind.MAP, reads={"observations": _AMOUNTS, "risk_profiles": _SCORES})
def cost_profiles(
    observations: pd.DataFrame,
    risk_profiles: pd.DataFrame,
    amount_models: pd.DataFrame,
    severity_parameters: pd.DataFrame,
) -> pd.DataFrame:
    """Each active customer's cost on every product, as a multiple of the a priori one."""
    severity = credibility.Severity.from_tables(amount_models, severity_parameters)
    return economics.score_costs(severity, observations, risk_profiles)


@monthly_asset(
    Kind.MAP, reads={"contacts": column_names("contacts"), "spells": (*PAIR, "start_date")}
)
def responses(
    contacts: pd.DataFrame,
    spells: pd.DataFrame,
    book_outline: pd.DataFrame,
    month: Month,
    response: ResponseWindow,
    findings: Findings,
) -> pd.DataFrame:
    """Each past offer, made or withheld, and whether a sale followed."""
    window = economics.Window.of(response.months, book_outline, month)
    return economics.follow_offers(contacts, spells, window, findings)


@monthly_asset(
    Kind.SUMMARY,
    reads={
        "spells": _SPELLS,
        "responses": _RESPONSES,
        "expected_claims": COUNTS,
        "customers": ATTRIBUTES,
    },
)
def buyers(
    spells: pd.DataFrame,
    responses: pd.DataFrame,
    expected_claims: pd.DataFrame,
    customers: pd.DataFrame,
    book_outline: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    prospect_models: pd.DataFrame,
    cost_levels: pd.DataFrame,
    rating: Rating,
    terms: ProductTerms,
) -> Buyers:
    """What past buyers were charged and how they claimed, against what was known at the sale."""
    sales = economics.find_sales(spells, responses, book_outline["last_year"].count() > 0)
    model = credibility.from_table(credibility_parameters)
    described = economics.describe_contacts(sales, expected_claims, model, customers)
    unsized = economics.estimator(prospect_models, terms)

    def estimate(rows: pd.DataFrame) -> pd.DataFrame:
        return economics.size_prospects(unsized(rows), expected_claims, prospect_models, terms)

    models, table = economics.fit_buyers(
        described, expected_claims, estimate, cost_levels, rating, terms
    )
    return Buyers(table, regression.to_table(models), regression.covariances_to_table(models))


@monthly_asset(
    Kind.GLOBAL,
    reads={
        "responses": _RESPONSES,
        "spells": COVER,
        "expected_claims": COUNTS,
        "customers": ATTRIBUTES,
    },
)
def take_up_models(
    responses: pd.DataFrame,
    spells: pd.DataFrame,
    expected_claims: pd.DataFrame,
    customers: pd.DataFrame,
    book_outline: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    month: Month,
    response: ResponseWindow,
    settings: TakeUpSettings,
    rating: Rating,
    findings: Findings,
) -> TakeUp:
    """Who buys with a contact and without, from past offers and the customers as they were then."""
    window = economics.Window.of(response.months, book_outline, month)
    offers = economics.add_uncalled(responses, spells, window)
    model = credibility.from_table(credibility_parameters)
    described = economics.describe_contacts(offers, expected_claims, model, customers)
    fit = economics.fit_take_up(described, settings.to_factors(), rating, findings)
    return TakeUp(
        regression.to_table(fit.models),
        fit.diagnostics,
        fit.calibration,
        fit.uplift,
        fit.channels,
        regression.covariances_to_table(fit.models),
        regression.to_table(fit.uncorrected),
    )


@monthly_asset(
    Kind.MAP,
    reads={
        "risk_profiles": (*PROFILES, "risk_profile_sd"),
        "cost_profiles": _COST_PROFILES,
        "expected_claims": (*CELL, "expected_claims", "reported_exposure"),
        "customers": ATTRIBUTES,
        "homes": HOME,
        "lifetimes": (*PAIR, *pricing.FIRST_YEAR),
    },
)
def prospects(
    risk_profiles: pd.DataFrame,
    cost_profiles: pd.DataFrame,
    expected_claims: pd.DataFrame,
    customers: pd.DataFrame,
    homes: pd.DataFrame,
    territories: pd.DataFrame,
    credibility_parameters: pd.DataFrame,
    prospect_models: pd.DataFrame,
    cost_models: pd.DataFrame,
    cost_levels: pd.DataFrame,
    newcomer_models: pd.DataFrame,
    take_up_models: pd.DataFrame,
    plain_take_up_models: pd.DataFrame,
    lifetimes: pd.DataFrame,
    month: Month,
    terms: ProductTerms,
    retention: RetentionSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Claims, severity, premium and take-up for each active customer and product not held."""
    economics.check_holders(risk_profiles, prospect_models, terms, findings)
    profiles = risk_profiles.join(cost_profiles[list(_COST_PROFILES)])  # the same rows, in order
    described = economics.describe_prospects(profiles, expected_claims, customers, month)
    zoned = with_home_zones(described, homes, territories)
    plain = economics.value_prospects(zoned, prospect_models, plain_take_up_models, terms, findings)
    plain = economics.size_prospects(plain, expected_claims, prospect_models, terms)
    models = stack([prospect_models, cost_models, newcomer_models, take_up_models])
    corrections = economics.Corrections.from_tables(models, cost_levels)
    valued = corrections.apply(plain, credibility_parameters, terms)
    supplied = [product for product, configured in terms.items() if configured.severity]
    valued["severity"] *= economics.borrow_profiles(
        valued, risk_profiles, credibility_parameters, cost_levels, findings, supplied
    )
    return pricing.add_lifetimes(valued, lifetimes, retention.to_horizon(), findings)


@monthly_asset(Kind.SUMMARY, reads={"prospects": ("product",), "responses": ("channel", "arm")})
def offer_terms(
    prospects: pd.DataFrame,
    responses: pd.DataFrame,
    cost_levels: pd.DataFrame,
    buyers: pd.DataFrame,
    uplift: pd.DataFrame,
    channel_uplifts: pd.DataFrame,
    take_up_models: pd.DataFrame,
    plain_take_up_models: pd.DataFrame,
    price_responses: pd.DataFrame,
    terms: ProductTerms,
    channels: Channels,
    prices: PricingSettings,
    findings: Findings,
) -> pd.DataFrame:
    """What it costs to offer each product through each channel, and how well the channel sells."""
    models, plain = (
        regression.from_table(t, "take_up") for t in (take_up_models, plain_take_up_models)
    )
    costs = {name: channel.contact_cost for name, channel in channels.items()}
    calls = responses[responses["arm"] != "control"]
    rows = economics.offer_terms(
        prospects["product"].unique(), terms, costs, calls, models, findings
    )
    rows = pricing.add_price_terms(rows, price_responses, findings, discounts=prices.discounts)
    evidence = economics.gather_evidence(cost_levels, buyers, uplift)
    return economics.add_corrections(rows, evidence, channel_uplifts, models, plain, terms)
