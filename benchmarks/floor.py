"""The floor under any refresh: DuckDB reads a project's CSV files and writes them as Parquet."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

with TemporaryDirectory() as folder:
    for path in Path(sys.argv[1], "data").glob("*.csv"):
        duckdb.read_csv(str(path)).write_parquet(str(Path(folder, f"{path.stem}.parquet")))
