"""Users' names in the Markdown that Dagster shows."""

import re


def as_text(text: str) -> str:
    """Escape what Markdown would take for a link, a tag, emphasis or a table's border."""
    return re.sub(r"([][\\`*_<>!&~|])", r"\\\1", " ".join(text.splitlines()))
