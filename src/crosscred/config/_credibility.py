"""The keys of the credibility model and of its backtests."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from crosscred.config._section import Section, build, with_keys_of
from crosscred.core import REQUIRED, setting
from crosscred.credibility import MODEL_TABLE
from crosscred.experience import History

if TYPE_CHECKING:
    from crosscred.backtests import Plan
    from crosscred.credibility import Model

    ModelName = str  # a type checker cannot read the names from the table
    _ModelOrAuto = str
else:
    ModelName = Literal[*MODEL_TABLE]
    _ModelOrAuto = Literal["auto", ModelName]

_Positive = Annotated[float, Field(gt=0)]
_Correlation = Annotated[float, Field(ge=-1, le=1)]


class SuppliedParameters(Section):
    """Parameters from a study of other data, in place of estimating them."""

    products: tuple[str, ...] = setting(REQUIRED, "The order of the numbers below.", min_length=1)
    mean: tuple[_Positive, ...] | None = setting(None, "θ₀, the mean risk profiles. By default, 1.")
    within: tuple[_Positive, ...] | None = setting(
        None, "σ², the variances within a customer. By default, 1."
    )
    between: tuple[tuple[float, ...], ...] = setting(
        REQUIRED, "T, the covariance matrix of the risk profiles, as a list of rows."
    )
    persistence: tuple[tuple[_Correlation, ...], ...] | None = setting(
        None, "ρ, the share of each covariance that lasts a year, for `lagged` and `recursive`."
    )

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


@with_keys_of(History)
class CredibilitySettings(Section):
    """The model of hidden risk."""

    model: _ModelOrAuto = setting("auto", "The model. `auto` chooses by backtest.")
    fit: Literal["auto", "two_stage", "joint"] = setting(
        "auto",
        "Whether the rating factors are fitted before the hidden risk, or with it. `auto` chooses "
        "by backtest, and means `two_stage` if you name a `model` or supply `parameters`.",
    )
    estimator: Literal["weighted", "moments", "least_squares"] = setting(
        "weighted", "How a linear model's parameters are found."
    )
    parameters: SuppliedParameters | None = setting(None, "Parameters that are supplied.")

    @model_validator(mode="after")
    def _check_persistence(self) -> Self:
        is_needed = self.model != "auto" and MODEL_TABLE[self.model].needs_persistence
        if is_needed and self.parameters and self.parameters.persistence is None:
            raise ValueError(f"the {self.model} model needs `persistence` among its parameters.")
        return self

    def to_history(self) -> History:
        """The periods that count, as the statistics take them."""
        return build(History, self)

    def to_supplied(self) -> "Model | None":
        """The model with the supplied parameters, if there are any."""
        from crosscred import credibility  # brings SciPy, which a query does not need

        if self.parameters is None:
            return None
        return credibility.supplied(self.model, **self.parameters.model_dump())


class BacktestSettings(Section):
    """Which models are tested, and on how many customers."""

    models: tuple[ModelName, ...] = setting(
        tuple(MODEL_TABLE),
        "The models to test. One that `[credibility]` names always is.",
        min_length=1,
    )
    max_customers: int = setting(50_000, "A larger book is sampled, by a lottery on ids.", ge=100)
    subsets: bool = setting(
        False, "Whether the next period is also predicted from each subset of the products."
    )

    def to_plan(self, settings: CredibilitySettings) -> "Plan":
        """What to test. The model that will be published is always among it."""
        from crosscred import backtests

        named = () if settings.model == "auto" else (settings.model,)
        models = tuple(name for name in MODEL_TABLE if name in (*self.models, *named))
        joint_models: tuple[str, ...] = ()
        if settings.fit == "joint":
            joint_models = named or models
        elif settings.fit == "auto" and not (named or settings.parameters):
            joint_models = tuple(name for name in models if name == backtests.REFINED_MODEL)
        return backtests.Plan(
            models=models,
            joint_models=joint_models,
            estimator=settings.estimator,
            supplied=settings.to_supplied(),
            max_customers=self.max_customers,
            subsets=self.subsets,
        )
