"""The table of models. The settings read it, so it imports neither pandas nor SciPy."""

from typing import NamedTuple


class ModelEntry(NamedTuple):
    """What is known of a model before its class is imported.

    Attributes:
        path: The class, as `module:Class`.
        needs_persistence: Whether supplied parameters must include `persistence`.
    """

    path: str
    needs_persistence: bool = False


MODEL_TABLE = {
    "static": ModelEntry("crosscred.credibility._static:Static"),
    "lagged": ModelEntry("crosscred.credibility._lagged:Lagged", needs_persistence=True),
    "recursive": ModelEntry("crosscred.credibility._recursive:Recursive", needs_persistence=True),
    "lognormal": ModelEntry("crosscred.credibility._lognormal:Lognormal"),
    "evolutionary": ModelEntry("crosscred.credibility._evolutionary:Evolutionary"),
}
"""Every model by name, in the order of the backtests. The settings accept these names."""
