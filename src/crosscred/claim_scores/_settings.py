"""The settings of claim scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self, get_args

from crosscred.claim_scores._scale import Scale, grid
from crosscred.core import Factors, PartShare, Rating, setting

PREFIX = "claim_score"

Form = Literal["linear", "piecewise_linear", "cubic"]
FORMS: tuple[Form, ...] = get_args(Form)


@dataclass(frozen=True)
class Method:
    """How scales are found and their effects fitted.

    Attributes:
        rating: Each product's a priori model.
        fixed: The products whose scale is not searched for.
        candidates: The scales to search.
        refits: How many of the best screened scales are fitted jointly with the factors.
    """

    rating: Rating = field(default_factory=dict)
    effect: Form = setting("piecewise_linear", "The shape of a score's effect on the frequency.")
    multi_product: bool = setting(True, "Whether the scores on other products enter too.")
    monotone: bool = setting(False, "Whether a higher score is kept from ever costing more.")
    penalised: bool = setting(False, "Whether each effect's bends and slope are shrunk.")
    fixed: Mapping[str, Scale] = field(default_factory=dict)
    candidates: tuple[Scale, ...] = field(default_factory=grid)
    min_level_share: PartShare = setting(
        1e-4, "The share of the exposure that each level must hold."
    )
    refits: int = 10
    max_customers: int = setting(
        100_000,
        "In a larger book, a sample shapes the scales and effects. Everyone is scored.",
        ge=100,
    )

    @property
    def name(self) -> str:
        """The name of the model that this method fits."""
        return f"{PREFIX}_{'multi' if self.multi_product else 'one'}_{self.effect}"

    def variants(self, products: int) -> list[Self]:
        """This method with each form of effect, for one product and, if there are more, for all."""
        choices = (False, True) if products > 1 else (False,)
        return [
            replace(self, effect=effect, multi_product=multi_product)
            for multi_product in choices
            for effect in FORMS
        ]

    def entering(self, scales: Mapping[str, Scale], product: str) -> Mapping[str, Scale]:
        """The scales whose scores enter the product's frequency."""
        return scales if self.multi_product else {product: scales[product]}

    def factors(self, product: str) -> Factors:
        """The product's rating factors and families."""
        return self.rating.get(product, Factors())
