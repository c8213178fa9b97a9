"""The features of a real insurer that a simulated book can have, and named sets of them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import inf
from types import MappingProxyType
from typing import Self

from crosscred.core import ConfigError, suggest

_SHARES = ("development", "newcomer_discount", "control_share", "bonus_transfer", "small_claims")


@dataclass(frozen=True, kw_only=True)
class Features:
    """The strength of each feature. At 0 it is off.

    Attributes:
        rare_claims: Claims are 1 + this many times as rare, and as large. Risk also differs
            between 60 districts, which the tariff knows.
        development: The share by which a claim's first estimate is too low, on average.
        inflation: The yearly rise in the cost of claims.
        premium_inflation: The yearly rise in the tariff.
        newcomer_discount: The share taken off the premium of a policy's first term.
        loading: The share added to every premium, to pay for a discount or for worse buyers.
        response: The share added to the odds of accepting an offer.
        buy_anyway: Further purchases a year that a young prospect makes without a contact.
        control_share: The share of past offers that were withheld at random.
        adverse_selection: The odds of accepting an offer rise with this power of the risk profile.
        new_product: The age in months of one further product.
        storms: Storms a year. They damage buildings and contents, and the tariff allows for them.
        bonus_transfer: The discount for five years without a claim at the previous insurer.
        bonus_malus: The change in premium for one step on a scale that follows a policy's claims.
        risky_lapses: The rate of lapses rises with this power of the risk profile.
        wrong_tariff: The tariff's error, in logarithms. The north and the young pay too little,
            and the west and the old too much.
        warm_leads: The standard deviation of log eagerness, which the data does not show. The
            eager were contacted more often, accept more often and buy more often unprompted.
        small_claims: A claim's mean amount falls with this power of the risk profile.
        glass: Further claims, as a multiple of the others, that are cheap and do not depend on the
            risk profile. The tariff allows for them.
        perils: The slope of log theft on the density of a customer's area, which has a standard
            deviation of 1. Fire has the opposite slope. The tariff knows neither.
        tariff_by_peril: The power to which the tariff follows theft and fire after all.
    """

    rare_claims: float = 0
    development: float = 0
    inflation: float = 0
    premium_inflation: float = 0
    newcomer_discount: float = 0
    loading: float = 0
    response: float = 0
    buy_anyway: float = 0
    control_share: float = 0
    adverse_selection: float = 0
    new_product: float = 0
    storms: float = 0
    bonus_transfer: float = 0
    bonus_malus: float = 0
    risky_lapses: float = 0
    wrong_tariff: float = 0
    warm_leads: float = 0
    small_claims: float = 0
    glass: float = 0
    perils: float = 0
    tariff_by_peril: float = 0

    def __post_init__(self) -> None:
        for name, strength in asdict(self).items():
            limit = 1 if name in _SHARES else inf
            if not 0 <= strength < limit:
                raise ConfigError(f"A simulated book's {name} must lie in [0, {limit}).")

    @classmethod
    def from_presets(cls, *names: str) -> Self:
        """Combine presets: each feature has the greatest strength that any of them gives it.

        Raises:
            ConfigError: A name is not in `PRESETS`.
        """
        for name in names:
            if name not in PRESETS:
                raise ConfigError(f"There is no preset {name!r}. {suggest(name, PRESETS)}")
        presets = [asdict(PRESETS[name]) for name in ("tidy", *names)]
        return cls(**{key: max(preset[key] for preset in presets) for key in presets[0]})


# In the tidy book, unprompted purchases cancel about half of what a campaign seems to earn. The
# other presets have a better response, so that their own feature stands out.
PRESETS: Mapping[str, Features] = MappingProxyType(
    {
        "tidy": Features(),
        "rare_claims": Features(rare_claims=3, response=2),
        "development": Features(
            development=0.3,
            inflation=0.06,
            premium_inflation=0.03,
            newcomer_discount=0.1,
            loading=0.25,
            response=2,
        ),
        "buy_anyway": Features(buy_anyway=0.6, control_share=0.2, response=2),
        "adverse_selection": Features(adverse_selection=0.6, loading=0.25, response=2),
        "new_product": Features(new_product=4, response=2),
        "storms": Features(storms=0.7, response=2),
        "bonus_transfer": Features(bonus_transfer=0.35, response=2),
        "bonus_malus": Features(bonus_malus=0.05, response=2),
        "risky_lapses": Features(risky_lapses=0.5, response=2),
        "wrong_tariff": Features(wrong_tariff=0.15, response=2),
        "warm_leads": Features(warm_leads=0.5, response=2),
        "small_claims": Features(small_claims=0.35, response=2),
        "glass": Features(glass=0.8, response=2),
        "perils": Features(perils=1, response=2),
        "realistic": Features(
            development=0.2,
            inflation=0.04,
            premium_inflation=0.03,
            newcomer_discount=0.05,
            loading=0.15,
            response=1.5,
            buy_anyway=0.15,
            control_share=0.15,
            adverse_selection=0.1,
            bonus_transfer=0.1,
            bonus_malus=0.02,
            risky_lapses=0.15,
            wrong_tariff=0.05,
        ),
    }
)
