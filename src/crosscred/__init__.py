"""Which customers to offer which further product, by multivariate credibility.

The names here are the whole public Python API; the packages beneath may change in any release.
They load on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from crosscred.errors import ConfigError, CrosscredError, DataError
from crosscred.findings import Finding

if TYPE_CHECKING:
    from crosscred._notebook import Backtests, Fit, backtest, fit

__all__ = [
    "Backtests",
    "ConfigError",
    "CrosscredError",
    "DataError",
    "Finding",
    "Fit",
    "backtest",
    "fit",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("crosscred._notebook"), name)


def __dir__() -> list[str]:
    return __all__
