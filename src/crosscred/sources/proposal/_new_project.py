"""Starting a project."""

import json
import re
from collections.abc import Sequence
from importlib.resources import files
from operator import attrgetter
from pathlib import Path

from crosscred.config import CONFIG_NAME, Config
from crosscred.core import ConfigError
from crosscred.schema import INPUTS
from crosscred.sources.formats._paste import toml_key, toml_lines
from crosscred.sources.proposal._proposal import Proposal, as_question


def start_project(
    folder: Path, proposals: Sequence[Proposal], passed_over: Sequence[str] = ()
) -> list[Path]:
    """Write `crosscred.toml`, with the proposed sources or else with empty input files.

    No existing file is touched. Returns the files that were written.
    """
    text = _filled_template()
    if proposed := describe_proposals(proposals, passed_over):
        text += f"\n## Proposed from the files. Check each line.\n\n{proposed}\n"
    contents = {folder / CONFIG_NAME: text}
    # may_contact is left out: with it, an empty customers table would forbid every offer.
    for table in () if proposals else INPUTS.values():
        if not any((folder / "data").glob(f"{table.name}.*")):
            header = ",".join(column.name for column in table.columns)
            contents[folder / "data" / f"{table.name}.csv"] = header + "\n"
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(content)
    except OSError as error:
        raise ConfigError(f"Cannot write {error.filename}: {error.strerror}.") from None
    return list(contents)


def describe_proposals(proposals: Sequence[Proposal], passed_over: Sequence[str] = ()) -> str:
    """Return the entries, their questions and the candidate factors, as TOML."""
    blocks = [proposal.to_toml() for proposal in proposals]
    if (proposals or passed_over) and not any(
        p.table in ("policies", "experience") for p in proposals
    ):
        question = (
            "Which file holds the policies, or the yearly experience? Give it an entry with its "
            "columns, as at the top of this file."
        )
        blocks.append(as_question("\n".join([question, *passed_over])))
    factors = {name: found for p in proposals for name, found in p.factors.items()}
    if factors:
        lines = ['## Candidate rating factors. To use some, remove the "# " and the others.']
        for product, found in factors.items():
            lines += [f"# [products.{toml_key(product)}]", f"# {toml_lines({'factors': found})[0]}"]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def _filled_template() -> str:
    """The text of template.toml, with each `{{section.key}}` replaced by that key's default."""
    text = files("crosscred.config").joinpath("template.toml").read_text(encoding="utf-8")
    defaults = Config()
    return re.sub(r"\{\{([\w.]+)\}\}", lambda key: json.dumps(attrgetter(key[1])(defaults)), text)
