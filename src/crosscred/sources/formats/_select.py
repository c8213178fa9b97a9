"""An entry's `select`: SQL over one file's cells, run in a DuckDB that sees nothing else."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.columnar import Ints
from crosscred.core import ConfigError, CrosscredError, DataError, counted, listed
from crosscred.schema import identifier
from crosscred.sources.formats._arrow import to_batch
from crosscred.sources.formats._batches import Batch, Grid, Mark, batch_rows
from crosscred.sources.formats._grid import Cells
from crosscred.sources.formats._headers import fold
from crosscred.sources.formats._limits import limit_columns, unreadable_column
from crosscred.sources.formats._request import Request, looks_like_data
from crosscred.sources.formats._tracing import LINEAGE, traced

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "threads": 1,  # sums of doubles then come out the same every time
}
_CREATE_RESULT = "create temporary table result as\n"
_IN_THE_SQL = (
    duckdb.ParserException,
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.SyntaxException,
    duckdb.NotImplementedException,
)


@contextmanager
def apply_select(grid: Grid, place: str, request: Request, scratch: Path) -> Iterator[Grid]:
    """Yield the result of the entry's `select` in place of a file's grid.

    Where the result's rows can be traced to the file's, they keep their numbers, and the rows
    that were dropped follow with the mark `DESELECTED`. Otherwise they count from 1.
    """
    with duckdb.connect(config=_SETTINGS | {"temp_directory": str(scratch / "spill")}) as database:
        database.execute("set TimeZone = 'UTC'")
        database.execute("set enable_external_access = false; set lock_configuration = true")
        yield _Select(database, grid, place, request).run()


class _Select:
    """Loads a file as the table `source`, and runs the query over it."""

    def __init__(
        self, database: duckdb.DuckDBPyConnection, grid: Grid, place: str, request: Request
    ) -> None:
        self._database, self._grid, self._place = database, grid, place
        self._query = request.source.select or ""
        self._entry = f"{request.entry}.select"
        self._names = _column_names(grid.header)
        self._row_numbers: Ints = np.zeros(0, np.int64)
        self._withheld: list[Batch] = []
        self._typed: set[str] = set()
        self._cut_row: int | None = None

    def run(self) -> Grid:
        try:
            statements = self._database.extract_statements("\n" + self._query)
        except duckdb.Error as error:
            raise self._explain(error) from None
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            raise ConfigError(f"{self._entry}: give one SELECT statement, over the table source.")
        self._load()
        is_traced = self._run_traced()
        if not is_traced:
            try:
                self._database.execute(_CREATE_RESULT + self._query)
            except duckdb.Error as error:
                raise self._explain(error) from None
        self._refuse_repeated_names()
        result = self._database.table("result")
        header = [name for name in result.columns if name != LINEAGE]
        limit_columns(self._place, len(header))
        rows = len(self._row_numbers)
        return replace(
            self._grid,
            header=header,
            batches=self._batches(header, is_traced=is_traced),
            form=(*self._grid.form, f"select makes {counted(len(result), 'row')} of {rows:,}"),
            untraced=None if is_traced else rows,
        )

    def _load(self) -> None:
        """Fill `source`. Ragged rows and repeated headers stay out, so that they break no cast."""
        columns = ", ".join(f"{identifier(name)} varchar" for name in self._names)
        self._database.execute(f"create table source ({columns})")
        numbers = [self._row_numbers]
        for whole in self._grid.batches:
            self._cut_row = whole.cut_row or self._cut_row
            for at, holds in whole.unreadable.items():
                if re.search(rf"(?i)\b{re.escape(self._names[at])}\b", self._query):
                    raise unreadable_column(self._place, self._names[at], holds)
            batch = whole
            if (is_withheld := whole.marks != Mark.DATA).any():
                self._withheld.append(whole.take(is_withheld))
                batch = whole.take(~is_withheld)
            texts = pa.table(list(map(_to_text, batch.columns)), self._names)
            self._database.from_arrow(texts).insert_into("source")
            numbers.append(batch.row_numbers)
            if self._grid.day_zero:
                self._remember_typed(batch)
        self._row_numbers = np.concatenate(numbers)

    def _remember_typed(self, batch: Batch) -> None:
        """Note a workbook's or SAS's real numbers: as text, their point would be in doubt."""
        for cells in batch.columns:
            typed = cells.spellings[cells.is_typed]
            self._typed.update(typed[typed.str.contains(".", regex=False)])

    def _refuse_repeated_names(self) -> None:
        """After `select *, ... as amount`, DuckDB would give that name to the file's column."""
        names = Counter(name.lower() for name in self._database.sql(self._query).columns)
        if repeated := [name for name, count in names.items() if count > 1]:
            raise ConfigError(
                f"{self._entry}: for {self._place}, its result has {listed(repeated)} twice. "
                f"To change a column, write: select * replace (... as {identifier(repeated[0])})"
            )

    def _run_traced(self) -> bool:
        """Make the result with each row's origins, unless two rows would get one number."""
        if "rowid" in map(str.lower, self._names) or not (query := traced(self._query)):
            return False
        try:
            self._database.execute(_CREATE_RESULT + query)
        except duckdb.Error:  # the query as it was written will show whether the fault is its own
            return False
        distinct = f"select count(distinct list_min({LINEAGE})) = count(*) from result"
        if self._database.execute(distinct).fetchall() == [(True,)]:
            return True
        self._database.execute("drop table result")
        return False

    def _batches(self, header: Sequence[str], *, is_traced: bool) -> Iterator[Batch]:
        set_aside: Iterable[Batch] = self._withheld
        nothing = Batch.of(self._row_numbers[:0], [Cells.blank(0) for _ in header])
        yield replace(nothing, cut_row=self._cut_row)
        if is_traced:
            yield from self._fetch(
                f"select * exclude ({LINEAGE}), list_min({LINEAGE}) from result "
                f"order by list_min({LINEAGE})",
                self._row_numbers,
            )
            dropped = self._fetch(
                f"select *, rowid from source anti join (select unnest({LINEAGE}) as {LINEAGE} "
                f"from result) on source.rowid = {LINEAGE} order by rowid",
                self._row_numbers,
                Mark.DESELECTED,
            )
            set_aside = chain(dropped, set_aside)
        else:
            taken = np.concatenate([np.zeros(0, np.int64), *(b.row_numbers for b in set_aside)])
            free = np.setdiff1d(
                np.arange(len(self._database.table("result")) + len(taken)) + 1, taken
            )
            yield from self._fetch("select *, rowid from result order by rowid", free)
        positions = {fold(name): at for at, name in enumerate(self._names)}
        for batch in set_aside:
            blank = Cells.blank(len(batch.marks))
            found = [positions.get(fold(name)) for name in header]
            columns = [blank if at is None else batch.columns[at] for at in found]
            yield replace(batch, columns=columns, unreadable={})

    def _fetch(self, query: str, row_numbers: Ints, mark: Mark = Mark.DATA) -> Iterator[Batch]:
        """A query's rows, whose last column is their position among these row numbers."""
        relation = self._database.sql(query)
        for rows in relation.to_arrow_reader(batch_rows(len(relation.columns))):
            *columns, positions = rows.columns
            batch = to_batch(row_numbers[positions.to_numpy()], columns)
            batch.marks[:] = mark
            columns = [
                replace(
                    cells, is_typed=cells.is_typed | cells.spellings.isin(self._typed).to_numpy()
                )
                for cells in batch.columns
            ]
            yield replace(batch, columns=columns)

    def _explain(self, error: duckdb.Error) -> CrosscredError:
        """DuckDB's message with its place in the query, and with a row in place of any cell."""
        message, _, pointer = str(error).partition("\n\nLINE ")
        where = ""
        if found := re.match(r"(\d+): (.*)\n( *)\^", pointer):
            caret = " " * (len(found[3]) - len(f"LINE {found[1]}: "))
            where = f"\n    {found[2]}\n    {caret}^"
        entry = f"{self._entry}, line {int(found[1]) - 1}" if found else self._entry
        if isinstance(error, duckdb.PermissionException):
            return ConfigError(f"{entry}: it may read only the table source, {self._place}.{where}")
        cause = re.sub(r"^[\w ]+ Error: ", "", message).partition("\n")[0].rstrip("!.")
        if isinstance(error, _IN_THE_SQL):
            known = ""
            if "column" in cause.lower() and not looks_like_data(self._names):
                known = f" The columns are {listed(map(identifier, self._names), 30)}, all text."
            return ConfigError(f"{entry}: for {self._place}, {cause}.{known}{where}")
        quoted = re.search(r"""(['"])(.*?)\1(?= to | according|, expected|$)""", cause)
        row = self._find_row(quoted[2], cause) if quoted else ""
        cause = re.sub(r"""(?:string )?['"].*['"]|(?<![\w(,])-?\d[\d.e+]*""", "a value", cause)
        return DataError(
            f"{entry}: it fails on {self._place}{row}: {cause}. Mend the cell, or use try_cast or "
            f"try() to make it a blank.{where}"
        )

    def _find_row(self, cell: str, cause: str) -> str:
        """The words for the first row that has a cell, in the column that DuckDB names, if any."""
        named = [name for name in self._names if cause.endswith(f"source column {name}")]
        for name in named or self._names:
            query = f"select min(rowid) from source where {identifier(name)} = ?"
            [(position,)] = self._database.execute(query, [cell]).fetchall()
            if isinstance(position, int):
                return f", row {self._row_numbers[position]}, in {name}"
        return ""


def _column_names(header: Sequence[str]) -> list[str]:
    """The headers, with `column3` for a third that is blank or repeats an earlier one."""
    names: dict[str, str] = {}
    for number, cell in enumerate(header, 1):
        name = cell if cell and cell.lower() not in names else f"column{number}"
        names[name.lower()] = name
    return list(names.values())


def _to_text(cells: Cells) -> pa.Array:
    text = pa.array(cells.spellings, pa.large_string())
    return pc.if_else(pc.equal(text, ""), None, text).take(cells.codes)
