"""The endings by which a file is taken for a table. How it is read depends on its content."""

_TEXTS = (".csv", ".tsv", ".txt", ".dat", ".jsonl", ".ndjson")
_OTHERS = (".parquet", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".sas7bdat")

SUFFIXES = (
    *(text + packing for text in _TEXTS for packing in ("", ".gz", ".bz2", ".xz", ".zip")),
    *_OTHERS,
    ".sas7bdat.gz",
    ".zip",
)

PREFERRED_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", ".parquet", ".xlsx", ".sas7bdat")
"""A table's file with one of these wins over the archive or old workbook that it was made from."""
