"""Names that are longer than the 63 bytes at which PostgreSQL cuts them, without a word."""

from collections.abc import Iterable

from crosscred.core import ConfigError

_MOST_BYTES = 63


def cut(name: str) -> str:
    """The name as PostgreSQL keeps it."""
    return name.encode()[:_MOST_BYTES].decode(errors="ignore")


def whole_names(names: Iterable[str], place: str) -> dict[str, str]:
    """Each name, by what PostgreSQL keeps of it.

    Raises:
        ConfigError: It would take two of them for the same.
    """
    whole: dict[str, str] = {}
    for name in names:
        if (other := whole.setdefault(cut(name), name)) != name:
            raise ConfigError(
                f"PostgreSQL keeps the first {_MOST_BYTES} bytes of a name, so in {place} it "
                f"cannot tell {other!r} from {name!r}. Give one of them a shorter name."
            )
    return whole
