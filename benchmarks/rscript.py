"""Running an R script on a table, for the benchmarks that compare with R."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd


def has_package(package: str) -> bool:
    """Whether R is installed, with this package."""
    probe = ["Rscript", "-e", f"library({package})"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )


def run(script: str, rows: pd.DataFrame) -> list[float]:
    """The numbers that the script prints. It finds the table in the variable `rows`."""
    with tempfile.TemporaryDirectory() as folder:
        table, path = Path(folder, "rows.csv"), Path(folder, "script.R")
        rows.to_csv(table, index=False)
        path.write_text("rows <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)" + script)
        printed = subprocess.check_output(["Rscript", path, table], text=True)
    return [float(number) for number in printed.split()]
