"""The columns that every format is read into: text, as codes and spellings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from crosscred.columnar import Bools, Ints, Runs

Codes = NDArray[np.signedinteger]

PADDING = " \t\r\n\x1a\xa0\u2007\u200b\u202f\u3000\ufeff"
EXACT_IN_DOUBLE = 2.0**53
_SAMPLE_ROWS = 5_000


@dataclass(frozen=True)
class Cells:
    """One column. Parsing works on its spellings, which are far fewer than its rows.

    Attributes:
        codes: (rows,) Each cell's place among the spellings.
        spellings: Text without padding; empty for a blank cell.
        is_typed: (spellings,) Whether the file held a real number or date. Its spelling is then
            ours, with a decimal point or in ISO form, whatever the file's text looks like.
    """

    codes: Codes
    spellings: pd.Series
    is_typed: Bools

    @classmethod
    def of_text(cls, text: pa.Array) -> Self:
        """From Arrow strings. Repeats are pooled unless they are few, as with ids."""
        runs = Runs.of(text)
        sample = runs.values[:_SAMPLE_ROWS]
        if 2 * len(sample.unique()) > len(sample):
            codes, spellings = np.arange(len(runs.values), dtype=np.int32), runs.values
        else:
            encoded = runs.values.dictionary_encode("encode")
            codes, spellings = encoded.indices.to_numpy(), encoded.dictionary
        return cls.of_spellings(runs.spread(codes), spellings, is_typed=False)

    @classmethod
    def of_spellings(cls, codes: Codes, spellings: pa.Array, *, is_typed: bool | Bools) -> Self:
        """From codes and the Arrow strings that they stand for."""
        trimmed = pc.utf8_trim(spellings.fill_null(""), PADDING)
        return cls(codes, pd.Series(trimmed, dtype="str"), np.full(len(trimmed), is_typed))

    @classmethod
    def of_objects(cls, values: Iterable[object], exact_below: float = EXACT_IN_DOUBLE) -> Self:
        """From Python values of any mix of types, as a workbook or a database gives them."""
        codes, distinct = pd.factorize(np.fromiter(values, object))
        if (codes < 0).any():
            distinct = np.append(distinct, "")
        spellings = pa.array([spell(value, exact_below) for value in distinct], pa.string())
        is_typed = np.array([not isinstance(value, str) for value in distinct], bool)
        return cls.of_spellings(
            np.where(codes < 0, len(distinct) - 1, codes), spellings, is_typed=is_typed
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Parts of a column, one below the other."""
        if not parts:
            return cls.of_objects([])
        if len(parts) == 1:
            return parts[0]
        codes, row, offset = np.empty(sum(len(part.codes) for part in parts), np.int32), 0, 0
        for part in parts:
            np.add(part.codes, offset, out=codes[row : row + len(part.codes)], casting="same_kind")
            row, offset = row + len(part.codes), offset + len(part.spellings)
        return cls(
            codes,
            pd.concat([part.spellings for part in parts], ignore_index=True),
            np.concatenate([part.is_typed for part in parts]),
        )

    @classmethod
    def blank(cls, rows: int) -> Self:
        """So many empty cells."""
        return cls.of_spellings(np.zeros(rows, np.int32), pa.array([""]), is_typed=False).compact()

    @classmethod
    def side_by_side(cls, parts: Sequence[Self], joiner: str) -> Self:
        """Columns of the same rows as one, with a spelling for each combination of theirs."""
        codes = np.zeros(len(parts[0].codes), np.int64)
        for part in parts:
            codes, _ = pd.factorize(codes * len(part.spellings) + part.codes)
        rows = _some_rows(codes)
        texts = [
            pa.array(part.spellings, pa.large_string()).take(part.codes[rows]) for part in parts
        ]
        joined = pc.binary_join_element_wise(*texts, pa.scalar(joiner, pa.large_string()))
        is_blank = pc.equal(pc.binary_length(joined), len(joiner) * (len(parts) - 1))
        return cls.of_spellings(codes, pc.if_else(is_blank, None, joined), is_typed=False)

    def take(self, rows: Bools | Ints) -> Self:
        """Only these rows, and only their spellings."""
        return replace(self, codes=self.codes[rows]).compact()

    def compact(self) -> Self:
        """The same cells, without the spellings that none has."""
        codes = self.codes
        if not len(codes):
            return type(self)(codes, self.spellings[:0], self.is_typed[:0])
        is_used = np.zeros(len(self.spellings), bool)
        is_used[codes] = True
        if is_used.all():
            return self
        recode = (np.cumsum(is_used, dtype=np.int32) - 1).astype(codes.dtype)
        spellings = self.spellings[is_used].reset_index(drop=True)
        return type(self)(recode[codes], spellings, self.is_typed[is_used])

    def pooled(self) -> Self:
        """The same cells, with no spelling twice."""
        text_codes, texts = pd.factorize(self.spellings)
        keys = 2 * text_codes + self.is_typed
        exists = np.zeros(2 * len(texts), bool)
        exists[keys] = True
        kept, recode = np.flatnonzero(exists), np.cumsum(exists, dtype=np.int32) - 1
        return type(self)(recode[keys][self.codes], pd.Series(texts.take(kept // 2)), kept % 2 == 1)

    @property
    def counts(self) -> Ints:
        """(spellings,) How many cells have each."""
        return np.bincount(self.codes, minlength=len(self.spellings))

    @property
    def examples(self) -> Ints:
        """(spellings,) A row that has each."""
        return _some_rows(self.codes)

    def look_up(self, meanings: Mapping[str, str]) -> pd.Series:
        """(spellings,) What each stands for, if it is a key: as written, or else in any case.

        A whole number is found with or without `.0`.
        """
        text = self.spellings
        loosely = {key.casefold(): meaning for key, meaning in meanings.items()}
        plain = text.str.normalize("NFC").str.casefold()
        found = text.map(meanings).astype("str")
        for spelled in (plain, plain.str.replace(r"^(-?\d+)[.,]0$", r"\1", regex=True)):
            found = found.fillna(spelled.map(loosely).astype("str"))
        return found

    def is_among(self, values: Iterable[str]) -> Bools:
        """(rows,) Whether `look_up` would find the cell among these values."""
        return self.look_up(dict.fromkeys(values, "")).notna().to_numpy(bool)[self.codes]

    def spread(self, by_spelling: pd.Series) -> pd.Series:
        """A value for each row, from one for each spelling."""
        if len(by_spelling) == len(self.codes) and (np.diff(self.codes) == 1).all():
            return by_spelling
        if by_spelling.dtype == "str":  # pandas would first check and widen every code
            return pd.Series(pa.array(by_spelling).take(self.codes), dtype="str")
        if isinstance(by_spelling.dtype, np.dtype):
            return pd.Series(by_spelling.to_numpy()[self.codes], copy=False)
        return pd.Series(by_spelling.array.take(self.codes), copy=False)

    def match(self, pattern: str) -> Bools:
        """(rows,) Whether the whole cell fits a regular expression."""
        return fullmatch(self.spellings, pattern)[self.codes]

    @property
    def is_blank(self) -> Bools:
        """(rows,) Whether the cell is empty."""
        return (self.spellings == "").to_numpy(bool)[self.codes]


def fullmatch(text: pd.Series, pattern: str) -> Bools:
    """Like `str.fullmatch`, which would parse the pattern in Python at every call."""
    found = pc.match_substring_regex(pa.array(text, pa.large_string()), f"^(?:{pattern})$")
    return np.asarray(found.fill_null(False), bool)


def _some_rows(codes: Codes) -> Ints:
    rows = np.zeros(int(codes.max(initial=-1)) + 1, np.int64)
    rows[codes] = np.arange(len(codes))
    return rows


def spell(value: object, exact_below: float = EXACT_IN_DOUBLE) -> str:
    """A value as text. A number that may have lost digits gets an exponent, so it is no id."""
    match value:
        case bool():
            return str(value).lower()
        case float() if abs(value) >= exact_below:
            return f"{value:.16e}"
        case float() if value.is_integer():
            return str(int(value))
        case Decimal():
            text = f"{value:f}"
            return text.rstrip("0").rstrip(".") if "." in text else text
        case datetime():
            return value.date().isoformat()
    return str(value)
