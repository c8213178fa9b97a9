"""What cost profiles, perils, `cost_only` and `like` add, on simulated books whose truth is known.

    python benchmarks/costs.py --cases small_claims glass --seeds 3

Each book is run twice. The plain run has no peril column and neither key, and takes cost to be
proportional to the risk profile. No offer is held out.
"""

import argparse
import sys
import tempfile
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pandas as pd

from crosscred import economics, simulate
from crosscred.config import CONFIG_NAME
from crosscred.core import Month
from crosscred.credibility import Severity
from crosscred.simulate import PRESETS

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support import gains
from support.projects import compute

MONTH = Month(2025, 12)
SETTINGS = """control_share = 0

[credibility]
model = "lognormal"

[backtests]
models = ["lognormal"]
max_customers = 100
"""
"""Appended to the simulator's, which end in [campaign]."""
GLASS = dict.fromkeys(["motor", "building", "contents"], 'cost_only = { peril = ["glass"] }')
CASES = {
    "small_claims": (PRESETS["small_claims"], {}),
    "glass": (PRESETS["glass"], GLASS),
    "perils": (PRESETS["perils"], {}),
    "tariff_by_peril": (replace(PRESETS["perils"], tariff_by_peril=1), {}),
    "new_product": (PRESETS["new_product"], {"cyber": 'like = "motor"'}),
    "none": (replace(PRESETS["perils"], perils=1e-9), {}),
}
"""Each book's features, and a line for some products' sections. In the last, perils are random."""


def proportional(severity: Severity, _: object) -> Severity:
    """The model under which no claim's amount depends on the customer."""
    return replace(severity, parameters=severity.parameters[:0])


def judge(book: simulate.Book, lines: dict[str, str], *, is_plain: bool) -> dict[str, float]:
    """One run's forecast and true gain, and the cost of its best fifth of prospects."""
    if is_plain:
        book, lines = replace(book, claims=book.claims.drop(columns="peril", errors="ignore")), {}
    patch = mock.patch.object(economics, "without_supplied", proportional)
    with tempfile.TemporaryDirectory() as name, patch if is_plain else nullcontext():
        simulate.write_project(Path(name), book)
        path = Path(name, CONFIG_NAME)
        settings = path.read_text(encoding="utf-8") + SETTINGS
        for product, line in lines.items():
            settings = settings.replace(f"[products.{product}]", f"[products.{product}]\n{line}")
        path.write_text(settings, encoding="utf-8")
        computed = compute(Path(name), MONTH, "campaign")
    offers, scores = computed["campaign"], computed["cross_sell_scores"]
    best = scores[scores.groupby("product")["cost_profile"].rank(pct=True) <= 0.2]
    true_costs = best.merge(book.truth.risks, on=gains.PAIR)["expected_cost"]
    return {
        "forecast": offers["expected_profit"].sum(),
        "true": gains.true_gains(book.truth, offers).sum(),
        "cost": best.eval("expected_claims * severity * cost_profile").sum(),
        "true_cost": true_costs.sum(),
    }


def main() -> None:
    """Print a Markdown table with a row for each case."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES, metavar="NAME")
    parser.add_argument("--seeds", type=int, default=3, help="how many books of each case")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--customers", type=int, default=20_000)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    print(f"Simulated books of {options.customers:,} customers, seeds {seeds[0]} to {seeds[-1]}.")
    print("A pair of figures is the plain run's and then the full one's.\n")
    print(
        "| Case | Change in the true gain, by seed | Forecast / true | Best fifth's cost / true |"
    )
    print("|---|---|---|---|")
    for case in options.cases:
        features, lines = CASES[case]
        books = [simulate.book(options.customers, seed, MONTH, features=features) for seed in seeds]
        plain, full = (
            pd.DataFrame([judge(book, lines, is_plain=is_plain) for book in books])
            for is_plain in (True, False)
        )
        changes = ", ".join(f"{change:+z.1%}" for change in full["true"] / plain["true"] - 1)
        ratios = (
            " → ".join(f"{run[above].sum() / run[below].sum():.2f}" for run in (plain, full))
            for above, below in (("forecast", "true"), ("cost", "true_cost"))
        )
        print(f"| `{case}` | {changes} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main()
