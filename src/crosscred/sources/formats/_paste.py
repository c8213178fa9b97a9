"""Lines of `crosscred.toml`, for the messages that tell a user what to paste."""

import json
import re
from collections.abc import Mapping

from crosscred.config import CONFIG_NAME, Source


def to_paste(table: str, entry: Source | None, **keys: object) -> str:
    """Return the end of a sentence that gives a source these keys, on lines of their own.

    As in `f"If the rows are payments, {to_paste('claims', entry, layout='payments')}"`. Any text
    that follows must start a new line.

    Args:
        table: The input table.
        entry: The source's present settings, or None for a new entry.
        keys: A table or a list is merged with the entry's own, since a key may stand only once.
    """
    if entry is None or not entry.model_fields_set:
        opening, lines = f"add to {CONFIG_NAME}:", [f"[[sources.{table}]]", *toml_lines(keys)]
    else:
        merged = {key: _merge(getattr(entry, key, None), value) for key, value in keys.items()}
        opening, lines = f"set under its [[sources.{table}]] in {CONFIG_NAME}:", toml_lines(merged)
    return "\n    ".join([opening, *lines])


def merge_keys(present: Mapping[str, object], added: Mapping[str, object]) -> dict[str, object]:
    """Return an entry's keys as they are once the added ones are pasted."""
    return {**present, **{key: _merge(present.get(key), value) for key, value in added.items()}}


def toml_lines(keys: Mapping[str, object]) -> list[str]:
    """Return `key = value` for each key."""
    return [f"{toml_key(key)} = {to_toml(value)}" for key, value in keys.items()]


def toml_key(key: str) -> str:
    """Return a key in TOML, which needs quotes unless it is plain."""
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else to_toml(key)


def to_toml(value: object) -> str:
    """Return a value in TOML, on one line. Its escapes are JSON's."""
    match value:
        case Mapping():
            return f"{{ {', '.join(toml_lines(value))} }}"
        case list() | tuple():
            return f"[{', '.join(map(to_toml, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _merge(present: object, added: object) -> object:
    if isinstance(present, Mapping) and isinstance(added, Mapping):
        return {**present, **added}
    if isinstance(present, list | tuple) and isinstance(added, list | tuple):
        return list(dict.fromkeys([*present, *added]))
    return added
