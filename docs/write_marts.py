"""Write marts.md, beside this file, from the YAML of the SQL models."""

from pathlib import Path

from crosscred import sql
from crosscred.schema import TABLES

PAGE = Path(__file__).with_name("marts.md")
OPENING = """\
# The marts

`marts.X` is the newest published month, and `history.X` the current release of every month. Each
has `month`, such as `2026-11`, before the columns below. A mart that has nothing to show is empty.
Everywhere, `expected_claims` is a priori: the prediction is that times `risk_profile`.

```sh
crosscred query "select product, offers, expected_profit from marts.campaign_summary"
crosscred query "select month, count(*) from history.call_list group by month order by month"
```

<!-- `make docs` writes this page from dbt_like_sql/. -->
"""


def page() -> str:
    """The text of the page."""
    sources = {name: table.columns for name, table in TABLES.items()}
    models = sql.load_models([PAGE.parents[1] / "dbt_like_sql"], sources)
    marts = {own.path.stem: own for own in models if own.name.startswith("marts.")}
    parts = [OPENING, " · ".join(f"[{name}](#{name})" for name in sorted(marts)) + "\n"]
    for name, mart in sorted(marts.items()):
        rows = [
            f"| `{own.name}` | {own.kind} | {_cell(own.description)} |\n" for own in mart.columns
        ]
        parts += [f"## {name}\n", f"{mart.description}\n"]
        parts += ["| Column | Type | Meaning |\n|---|---|---|\n" + "".join(rows)]
    return "\n".join(parts)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
