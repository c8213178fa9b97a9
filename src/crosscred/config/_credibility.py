"""The keys of the credibility model and of its backtests."""

from typing import Annotated, Literal

from pydantic import Field

from crosscred.config._section import Section

Matrix = tuple[tuple[float, ...], ...]
ModelName = Literal["static", "lagged", "recursive", "lognormal"]


class SuppliedParameters(Section):
    """`[credibility.parameters]`: from a study of other data, in place of estimating."""

    products: tuple[str, ...]
    mean: tuple[float, ...] | None = None
    within: tuple[float, ...] | None = None
    between: Matrix
    persistence: Matrix | None = None


class CredibilitySettings(Section):
    """`[credibility]`: the model of hidden risk."""

    model: Literal["auto", ModelName] = "auto"
    estimator: Literal["weighted", "moments", "least_squares"] = "weighted"
    history_years: Annotated[int, Field(ge=1, le=50)] = 10
    parameters: SuppliedParameters | None = None


class BacktestSettings(Section):
    """`[backtests]`: which models are tested, and on how many customers."""

    models: Annotated[tuple[ModelName, ...], Field(min_length=1)] | None = None
    max_customers: Annotated[int, Field(ge=100)] | None = None
    subsets: bool = False
