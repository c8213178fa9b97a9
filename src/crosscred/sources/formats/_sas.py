"""SAS data sets, read with pyreadstat, which leaves out the rows that SAS has marked as deleted."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from crosscred.sources.formats._arrow import numbered_within
from crosscred.sources.formats._batches import Grid, batch_rows
from crosscred.sources.formats._limits import Allowance, limit_columns
from crosscred.sources.formats._request import Request

_DAY_ZERO = date(1960, 1, 1)
_MOST_BATCHES = 16
"""pyreadstat goes through the file from its start for each batch."""
_SECONDS_A_DAY = 86_400
_IN_SECONDS = re.compile(
    r"DATETIME|DATEAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|MDYAMPM|NLDATM|EURDFDT|[BE]8601D[NTXZ]|"
    r"IS8601D[NTZ]"
)
_IN_DAYS = re.compile(
    r"DATE|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YYQ|JULIAN|WEEKDAT|WORDDAT|NLDATE|EURDF|"
    r"([BE]|IS)8601DA"
)
"""The starts of the formats that show a number as a date."""


def open_sas(path: Path, place: str, request: Request, allowance: Allowance) -> Grid:
    """Read a sas7bdat file's columns, in the encoding that the file declares."""
    encoding = request.source.encoding and _iconv_name(request.source.encoding)

    read: Callable[..., tuple[Any, Any]] = partial(
        pyreadstat.read_sas7bdat,
        str(path),
        encoding=encoding,
        output_format="dict",
        disable_datetime_conversion=True,
    )
    _, metadata = read(metadataonly=True)
    header, rows = list(metadata.column_names), metadata.number_rows or 0
    limit_columns(place, len(header))
    formats = [metadata.original_variable_types.get(name) or "" for name in header]

    def parts() -> Iterator[list[pa.Array]]:
        size = max(batch_rows(len(header)), rows // _MOST_BATCHES + 1)
        for start in range(0, rows, size):
            columns, _ = read(row_offset=start, row_limit=size)
            yield list(map(_to_arrow, columns.values(), formats))

    form = ("SAS", request.source.encoding or str(metadata.file_encoding).lower())
    return Grid(header, numbered_within(parts(), allowance), form, day_zero=_DAY_ZERO)


def _iconv_name(encoding: str) -> str:
    return codecs.lookup(encoding).name.upper().replace("ISO8859", "ISO-8859").replace("_", "-")


def _to_arrow(values: Sequence[Any], shown_as: str) -> pa.Array:
    """A column, as dates if its format shows it so. Those past 9999 become that year's end."""
    column = pa.array(values, from_pandas=True)
    if not pa.types.is_floating(column.type):
        return column
    if _IN_SECONDS.match(shown_as):
        column = pc.divide(column, _SECONDS_A_DAY)
    elif not _IN_DAYS.match(shown_as):
        return column
    first, last, epoch = ((day - _DAY_ZERO).days for day in (date.min, date.max, date(1970, 1, 1)))
    days = pc.min_element_wise(pc.floor(column), last, skip_nulls=False)
    days = pc.max_element_wise(days, first, skip_nulls=False)
    return pc.subtract(days, epoch).cast(pa.int32()).cast(pa.date32())
