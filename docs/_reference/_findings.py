"""The page of findings, from their registry."""

from _markdown import contents, document, page_link, title

from crosscred.core import finding_types

_OPENING = """\
# Findings

A finding is what a stage says about the month besides its tables. Its message gives the product and
the figures. Look up its name here for what it means and what to do.

| Level | Means | The month is |
|---|---|---|
| Assumption | Something stood in for missing data | Published |
| Warning | Something needs a look | Published |
| Error | The results should not be used | Held back, with a report that says why |

Some findings have a higher level in a severe case, and their entries say when. Warnings and errors
together are called alerts.

Findings appear in the report, and alerts also as asset checks in Dagster. `crosscred check` prints
those of the sources, and in Python they are the `findings` of a fit. Those of a published month are
rows of the marts [`alerts`](marts.md#alerts) and [`assumptions`](marts.md#assumptions):

```sh
crosscred query "select check_name, product, message from marts.alerts"
```

A failed [SQL test](sql.md) is a finding too, under the test's own name, so it is not listed here.
It is an error unless the test says `severity: warning`.

A finding about a regression is listed under Frequency, but any fit can raise it, and the message
names the model. Most checks under Monitoring fire only if a difference is both above its threshold
and unlikely to be chance. [Settings](settings.md) gives each threshold's default.

<!-- `make docs` writes this page from src/crosscred/core/findings/. -->
"""


def page() -> str:
    """The text of findings.md."""
    findings = finding_types()
    stages = list(dict.fromkeys(finding.stage for finding in findings.values()))
    blocks = [_OPENING, contents(map(title, stages))]
    for stage in stages:
        blocks += [f"## {title(stage)}", f"{page_link(stage)} explains this stage."]
        for name in sorted(name for name in findings if findings[name].stage == stage):
            finding = findings[name]
            level = finding.level.capitalize()
            if finding.severe_level:
                level += f", or {finding.severe_level} if severe"
            blocks += [
                f"### `{name}`",
                f"**{level}.** {finding.meaning}",
                f"*What to do:* {finding.cure}",
            ]
    return document(blocks)
