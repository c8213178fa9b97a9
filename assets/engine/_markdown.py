"""Users' names in the Markdown that Dagster shows."""

import re

_MARKUP = re.compile(r"[][\\`*<>!&~|]|(?<![^\W_])_|_(?![^\W_])")
"""An underscore within a word, as in most files' names, marks nothing up."""


def as_text(text: str) -> str:
    """Escape what Markdown would take for a link, a tag, emphasis or a table's border."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.splitlines()))
