"""Keeping the columns that nothing reads, in a byte or two a cell, so that they can be judged."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crosscred.sources.formats._grid import Cells, Codes

FURTHER = "…"
"""Stands for every value of a column after its first `MOST_VALUES`."""
MOST_VALUES = 10_000
_LONGEST_VALUE = 200


class OtherColumn:
    """Gathers one column, batch by batch."""

    def __init__(self) -> None:
        self._values = pa.array([""], pa.large_string())
        self._is_typed = np.zeros(1, bool)
        self._codes: list[Codes] = [np.zeros(0, np.int8)]

    def add(self, cells: Cells) -> None:
        """Append a batch's cells."""
        text = pa.array(cells.spellings, pa.large_string())
        if (pc.max(pc.binary_length(text)).as_py() or 0) > _LONGEST_VALUE:
            text = pc.utf8_slice_codeunits(text, 0, _LONGEST_VALUE)
        if (room := MOST_VALUES + 1 - len(self._values)) > 0:
            new = text.filter(pc.invert(pc.is_in(text, self._values))).unique()[:room]
            self._values = pa.concat_arrays([self._values, new])
            is_typed = cells.is_typed[pc.index_in(new, text).to_numpy()]
            self._is_typed = np.append(self._is_typed, is_typed)
        places = pc.index_in(text, self._values).fill_null(MOST_VALUES + 1).to_numpy()
        width = np.int8 if len(self._values) <= np.iinfo(np.int8).max else np.int16
        self._codes.append(places.astype(width)[cells.codes])

    def cells(self) -> Cells:
        """Return the whole column, with no spelling twice."""
        values = pa.concat_arrays([self._values, pa.array([FURTHER], pa.large_string())])
        is_typed = np.append(self._is_typed, False)
        return Cells.of_spellings(np.concatenate(self._codes), values, is_typed=is_typed).compact()
