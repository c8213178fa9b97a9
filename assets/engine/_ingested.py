"""The versions of the sources' tables: each has an id of its own, made from its own rows.

The sources are read in one step, since each is judged against the others. But only
`source_summary` records that step's settings and findings, and it lists the other tables' versions
as its upstream. So a change in one source leaves standing whatever was made from the others.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from crosscred.assets.engine._step import Step
from crosscred.warehouse import Version, Warehouse

FILES = "digest of the files"
_SUMMARY = "source_summary"


def digest(*parts: object) -> str:
    """Return a version's id."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


def is_fresh(version: Version, step: Step, recipe: Mapping[str, Any]) -> bool:
    """Whether a source's version was made with today's code and, if it records them, settings."""
    is_summary = version.table_name == _summary_name(step)
    parts = ("code_version", "configuration") if is_summary else ("code_version",)
    return all(getattr(version, part) == recipe[part] for part in parts)


def find_read(
    step: Step, files: str | None, recipe: Mapping[str, Any], stored: Mapping[str, Version]
) -> list[Version]:
    """Return the stored versions of the files with this digest, the summary first; or none."""
    for summary in stored.values():
        is_same = files and summary.summary.get(FILES) == files and is_fresh(summary, step, recipe)
        if is_same and (versions := _with_tables(summary, stored)):
            return versions
    return []


def identify(
    step: Step,
    drafts: Sequence[Version],
    hashes: Mapping[str, str],
    stored: Mapping[str, Version],
) -> list[Version]:
    """Return the versions with their own ids. The summary is first.

    Args:
        step: The step that read the sources.
        drafts: Its tables, with ids from its recipe, all of their rows and its findings.
        hashes: The hash of each table's rows.
        stored: The month's versions by id.
    """
    [summary] = [draft for draft in drafts if draft.table_name == _summary_name(step)]
    if summary.version_id in stored and (known := _with_tables(stored[summary.version_id], stored)):
        return known
    tables = []
    for draft in (draft for draft in drafts if draft is not summary):
        name = draft.table_name
        own_id = digest(name, str(draft.month), draft.code_version, hashes[name], draft.summary)
        # `forget` has erased rows of the stored version, which the other tables may now refer to.
        is_cut = own_id in stored and stored[own_id].row_count != draft.row_count
        version_id = draft.version_id if is_cut else own_id
        tables.append(replace(draft, version_id=version_id, configuration={}, findings=()))
    upstream = {table.table_name: table.version_id for table in tables}
    return [replace(summary, upstream=upstream, findings=drafts[0].findings), *tables]


def find_replaced(warehouse: Warehouse, step: Step, inputs: Mapping[str, Version]) -> str | None:
    """Return the id of the month's release that today's sources replace, if there is one.

    If they are published already, with findings of this step, it is the release that they replaced
    then. So an unchanged month finds the same again.
    """
    summary = inputs[_SUMMARY]
    if summary.month not in warehouse.current():
        return None
    current = warehouse.release(summary.month)
    if summary.version_id not in current.version_ids:
        return current.release_id
    if step.name not in current.versions or not current.versions[step.name].findings:
        return None
    others = [
        release.release_id
        for release in takewhile(
            lambda one: one.release_id != current.release_id, warehouse.releases()
        )
        if release.month == summary.month and summary.version_id not in release.version_ids
    ]
    return others[-1] if others else None


def _summary_name(step: Step) -> str:
    """A SQL model without inputs has just one table, which stands for itself."""
    return _SUMMARY if len(step.outputs) > 1 else step.outputs[0].name


def _with_tables(summary: Version, stored: Mapping[str, Version]) -> list[Version]:
    """The summary and the versions that it lists, or none if `prune` has removed one."""
    ids = summary.upstream.values()
    return [summary, *(stored[id_] for id_ in ids)] if all(id_ in stored for id_ in ids) else []
