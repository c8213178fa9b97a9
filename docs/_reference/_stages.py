"""A picture of the stages, from Dagster's groups. The UI's own is too wide to read on a page."""

import tempfile
from collections import Counter
from pathlib import Path

from crosscred.assets import Graph
from crosscred.assets.engine._metadata import group_name

_STAGES = (
    "sources",
    "experience",
    "backtests",
    "frequency",
    "credibility",
    "economics",
    "campaign",
    "monitoring",
    "publication",
)
_BOX, _GAP, _MARGIN, _LINE = 96, 14, 8, 18


def picture() -> str:
    """The text of stages.svg: a box for each group, over the names of those within it."""
    with tempfile.TemporaryDirectory() as folder:
        groups = sorted({group_name(step.group) for step in Graph.of(Path(folder)).steps})
    sizes = Counter(group.partition("/")[0] for group in groups if "/" in group)
    assert {group.partition("/")[0] for group in groups} == set(_STAGES)
    width = len(_STAGES) * (_BOX + _GAP) - _GAP + 2 * _MARGIN
    height = 54 + _LINE * max(sizes.values())
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" '
        'text-anchor="middle" fill="#49525d">',
        '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
    ]
    for place, stage in enumerate(_STAGES):
        left = _MARGIN + place * (_BOX + _GAP)
        middle = left + _BOX // 2
        if place:
            lines.append(f'<path d="M{left - 10} 21l7 5l-7 5z"/>')
        lines.append(f'<rect x="{left}" y="8" width="{_BOX}" height="36" rx="5" fill="#0072b2"/>')
        lines.append(f'<text x="{middle}" y="31" font-size="14" fill="#fff">{stage}</text>')
        within = [group.partition("/")[2] for group in groups if group.startswith(f"{stage}/")]
        for row, name in enumerate(within, 1):
            lines.append(f'<text x="{middle}" y="{44 + _LINE * row}">{name}</text>')
    return "\n".join([*lines, "</svg>", ""])
