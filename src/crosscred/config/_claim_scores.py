"""The keys of the bonus-malus scales."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from crosscred.config._section import PartShare, Section
from crosscred.factors import Rating

if TYPE_CHECKING:
    from crosscred.claim_scores import Method

_TopLevel = Annotated[int, Field(ge=3, le=50)]


class ScaleSettings(Section):
    """`[claim_scores.scales.<product>]`: a scale that is given, and not searched for."""

    jump: PositiveInt
    top_level: _TopLevel
    entry_level: PositiveInt

    @model_validator(mode="after")
    def _lies_on_the_scale(self) -> Self:
        if self.entry_level > self.top_level or self.jump >= self.top_level:
            raise ValueError("entry_level can be top_level at most, and jump must be below it.")
        return self


class ClaimScoreSettings(Section):
    """`[claim_scores]`: experience rating as a bonus-malus scale for each product."""

    enabled: bool = False
    rank_offers: bool = False
    effect: Literal["linear", "piecewise_linear", "cubic"] = "piecewise_linear"
    multi_product: bool = True
    monotone: bool = False
    penalised: bool = False
    earlier_years: Annotated[int, Field(ge=0, le=50)] = 10
    scales: dict[str, ScaleSettings] = {}
    max_top_level: _TopLevel = 25
    min_entry_level: Annotated[int, Field(ge=1, le=2)] = 2
    min_level_share: PartShare = 1e-4
    max_customers: Annotated[int, Field(ge=100)] = 100_000

    @model_validator(mode="after")
    def _can_rank(self) -> Self:
        if self.rank_offers and not self.multi_product:
            raise ValueError(
                "rank_offers needs multi_product = true: a one-product model says nothing about "
                "a product that the customer does not hold."
            )
        return self

    @property
    def ranking_model(self) -> str | None:
        """The model whose scores replace those of credibility, if there is one."""
        return self.to_method({}).name if self.enabled and self.rank_offers else None

    def to_method(self, rating: Rating) -> "Method":
        """The same, as the statistics take it."""
        from crosscred import claim_scores  # brings SciPy, which a query does not need

        return claim_scores.Method(
            rating=rating,
            effect=self.effect,
            multi_product=self.multi_product,
            monotone=self.monotone,
            penalised=self.penalised,
            fixed={name: claim_scores.Scale(**dict(own)) for name, own in self.scales.items()},
            candidates=claim_scores.grid(self.max_top_level, self.min_entry_level),
            min_level_share=self.min_level_share,
            max_customers=self.max_customers,
        )
