"""What a refresh prints when it has published."""

import textwrap
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from crosscred import warehouse
from crosscred.columnar import ALL_PRODUCTS
from crosscred.config import Project
from crosscred.core import Month, counted, rounded
from crosscred.pipelines.cli._console import out, print_lines
from crosscred.pipelines.cli._tables import print_table

_WIDTH = 100


def print_summary(project: Project, month: Month) -> None:
    """Print the release, its headline figures, its alerts and the path of its report."""
    store = warehouse.open(project)
    release = store.release(month)

    def read(mart: str) -> pd.DataFrame:
        return store.read(release.builtin, f"marts.{mart}")

    rows, choice = read("source_summary"), read("model_choice")
    out.print(f"Published {month} as release {release.release_id}.", style="bold green")
    out.print(
        f"Data: {counted(rows['rows_in'].sum(), 'row')} known by {month.last_day}, "
        f"{rows['rows_rejected'].sum():,} rejected. Model: {choice['model'].item()}."
    )
    _print_campaign(read("campaign_summary"), read("lift"))
    for finding in release.findings:
        if finding.check_name == "no_expense_ratio":
            print_lines("", *textwrap.wrap(f"Assumption: {finding.message}", _WIDTH))
    if sent := release.dispatches:
        out.print(f"\nIts list has gone out: {sent[0].kind} on {sent[0].recorded_at:%Y-%m-%d}.")
    findings = (*warehouse.already_sent(store, release), *release.findings)
    alerts = [finding.describe() for finding in findings if finding.level == "warning"]
    out.print(f"\n{counted(len(alerts), 'alert')}:" if alerts else "\nNo alerts.")
    for alert in alerts:
        first, *to_paste = alert.split("\n")
        print_lines(*textwrap.wrap(first, _WIDTH, initial_indent="- ", subsequent_indent="  "))
        print_lines(*(f"  {line}" for line in to_paste))
    if len(findings) > len(alerts):
        out.print("All that had to be assumed is in the report and in marts.assumptions.")
    out.print(f"Report: {project.report_path(month)}")


def _print_campaign(summary: pd.DataFrame, lift: pd.DataFrame) -> None:
    if summary.empty:
        return
    summary = summary.set_index("product").sort_index(key=lambda names: names == ALL_PRODUCTS)
    groups = lift[lift["is_published"]].sort_values("group_number").groupby("product")["observed"]
    ends = groups.agg(lambda observed: f"{observed.iloc[0]:.2f} / {observed.iloc[-1]:.2f}")
    interval = summary["profit_low"].map(rounded) + " to " + summary["profit_high"].map(rounded)
    table = pd.DataFrame(
        {
            "offers": summary["offers"].map("{:,}".format),
            "expected profit": summary["expected_profit"].map(rounded),
            "95% interval": interval.where(summary["profit_low"].notna(), "–"),
            "best / worst fifth*": ends.reindex(summary.index).astype("str"),
        }
    ).reset_index()
    out.print()
    print_table(pa.Table.from_pandas(table), to_the_right=table.columns[1:])
    out.print("* Claims over expected claims, for customers ranked by their other products alone.")
    _print_gain(summary.to_dict("index")[ALL_PRODUCTS])


def _print_gain(total: Mapping[Hashable, Any]) -> None:
    if not total["offers"] or pd.isna(rival := total.get("profit_without_scores")):
        return
    gain = rounded(total["expected_profit"] - rival)
    if pd.notna(total["gain_from_scores"]):
        gain = f"{total['gain_from_scores']:+z,.0%}"
    out.print("\nThe profit is what the offers add over no contact.")
    out.print(f"Gain from the scores: {gain}. The best list without them brings {rounded(rival)}.")
