"""The keys of the credibility model and of its backtests."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from crosscred.config._section import Section

if TYPE_CHECKING:
    from crosscred.credibility import Model
    from crosscred.validation import Plan

ModelName = Literal["static", "lagged", "recursive", "lognormal"]
_Positive = Annotated[float, Field(gt=0)]
_Correlation = Annotated[float, Field(ge=-1, le=1)]


class SuppliedParameters(Section):
    """`[credibility.parameters]`: from a study of other data, in place of estimating."""

    products: Annotated[tuple[str, ...], Field(min_length=1)]
    mean: tuple[_Positive, ...] | None = None
    within: tuple[_Positive, ...] | None = None
    between: tuple[tuple[float, ...], ...]
    persistence: tuple[tuple[_Correlation, ...], ...] | None = None

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        size = len(self.products)
        if len(set(self.products)) < size:
            raise ValueError("`products` must name each product once.")
        for name, vector in (("mean", self.mean), ("within", self.within)):
            if vector is not None and len(vector) != size:
                raise ValueError(f"`{name}` needs one number for each of the {size} `products`.")
        for name, matrix in (("between", self.between), ("persistence", self.persistence)):
            if matrix is not None and [len(row) for row in matrix] != [size] * size:
                raise ValueError(f"`{name}` needs {size} rows of {size}, to match `products`.")
        for k, row in enumerate(self.between):
            if row[k] < 0:
                raise ValueError(f"`between` gives {self.products[k]} a negative variance.")
            if not all(math.isclose(row[j], self.between[j][k]) for j in range(size)):
                raise ValueError(f"`between` must be symmetric, but row {k + 1} is not its column.")
        return self


class CredibilitySettings(Section):
    """`[credibility]`: the model of hidden risk."""

    model: Literal["auto", ModelName] = "auto"
    estimator: Literal["weighted", "moments", "least_squares"] = "weighted"
    history_years: Annotated[int, Field(ge=1, le=50)] = 10
    parameters: SuppliedParameters | None = None

    @model_validator(mode="after")
    def _check_persistence(self) -> Self:
        has_time_effect = self.model in ("lagged", "recursive")
        if has_time_effect and self.parameters and self.parameters.persistence is None:
            raise ValueError(f"the {self.model} model needs `persistence` among its parameters.")
        return self

    def to_supplied(self) -> "Model | None":
        """The model with the supplied parameters, if there are any."""
        from crosscred import credibility  # brings SciPy, which a query does not need

        if self.parameters is None:
            return None
        return credibility.supplied(self.model, **self.parameters.model_dump())


class BacktestSettings(Section):
    """`[backtests]`: which models are tested, and on how many customers."""

    models: Annotated[tuple[ModelName, ...], Field(min_length=1)] = (
        "static",
        "lagged",
        "recursive",
        "lognormal",
    )
    max_customers: Annotated[int, Field(ge=100)] = 50_000
    subsets: bool = False

    def to_plan(self, settings: CredibilitySettings) -> "Plan":
        """What to test. The model that will be published is always among it."""
        from crosscred import credibility, validation

        named = () if settings.model == "auto" else (settings.model,)
        return validation.Plan(
            models=tuple(name for name in credibility.MODELS if name in (*self.models, *named)),
            estimator=settings.estimator,
            supplied=settings.to_supplied(),
            max_customers=self.max_customers,
            subsets=self.subsets,
        )
