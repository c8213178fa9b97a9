"""Errors that a user can put right. Their messages name the place and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches

_SHOWN_AS = "crosscred.errors"
"""The module that tracebacks name, in place of this private one."""


class CrosscredError(Exception):
    """Base class of the errors that commands show as one message, without a traceback."""

    __module__ = _SHOWN_AS
    exit_status = 1


class DataError(CrosscredError):
    """The data, or a check on it, stopped the work."""

    __module__ = _SHOWN_AS


class ConfigError(CrosscredError):
    """The call or the configuration is wrong."""

    __module__ = _SHOWN_AS
    exit_status = 2


class StorageError(CrosscredError):
    """The warehouse could not be read or changed. What was published is as it was."""


class TransientError(CrosscredError):
    """A fault of a database or a store that may be gone on the next try, such as a timeout."""


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    names = sorted(known)
    by_lower_case = {name.lower(): name for name in names}
    if nearest := get_close_matches(wrong.lower(), by_lower_case, n=1):
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"Known: {', '.join(names) or 'none'}."
