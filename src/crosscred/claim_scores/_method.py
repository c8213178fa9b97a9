"""The choices that an actuary makes about claim scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self, get_args

from crosscred.claim_scores._effects import Form
from crosscred.claim_scores._scale import Scale, grid
from crosscred.factors import Factors, Rating

PREFIX = "claim_score"


@dataclass(frozen=True)
class Method:
    """How scales are found and their effects fitted.

    Attributes:
        rating: Each product's a priori model.
        effect: The form of f, in the search and in the published models.
        multi_product: Whether the scores on other products enter a product's frequency.
        monotone: Whether a higher score may never raise a frequency.
        penalised: Whether effects are smoothed and shrunk.
        fixed: The products whose scale is not searched for.
        candidates: The scales to search.
        min_level_share: The share of the exposure that each level of a candidate must hold.
        refits: How many of the best screened scales are fitted jointly with the factors.
        max_customers: In a larger book, scales and effects come from a sample.
    """

    rating: Rating = field(default_factory=dict)
    effect: Form = "piecewise_linear"
    multi_product: bool = True
    monotone: bool = False
    penalised: bool = False
    fixed: Mapping[str, Scale] = field(default_factory=dict)
    candidates: tuple[Scale, ...] = field(default_factory=grid)
    min_level_share: float = 1e-4
    refits: int = 10
    max_customers: int = 100_000

    @property
    def name(self) -> str:
        """The name of the model that this method fits."""
        return f"{PREFIX}_{'multi' if self.multi_product else 'one'}_{self.effect}"

    def variants(self, products: int) -> list[Self]:
        """This method with each form of effect, for one product and, if there are more, for all."""
        return [
            replace(self, effect=effect, multi_product=multi_product)
            for multi_product in (False, True)[: min(products, 2)]
            for effect in get_args(Form)
        ]

    def entering(self, scales: Mapping[str, Scale], product: str) -> Mapping[str, Scale]:
        """The scales whose scores enter the product's frequency."""
        return scales if self.multi_product else {product: scales[product]}

    def factors(self, product: str) -> Factors:
        """The product's rating factors and families."""
        return self.rating.get(product, Factors())
