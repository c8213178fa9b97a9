"""Ids, names, answers and the user's own columns."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa

from crosscred.config import DecimalMark
from crosscred.sources._cells import Cells, Parsed, fits
from crosscred.sources._numbers import MISSING, NOT_A_NUMBER, Numbers
from crosscred.sources._typed import spell_numbers

_YES = "y|yes|true|t|1|1.0|1,0|ja|j|oui|si|sí|wahr|vrai"
_NO = "n|no|false|f|0|0.0|0,0|nej|nei|nee|nein|non|falsch|faux"
_NULLS = ("", "NULL", "null", "\\N", "#N/A")
"""What means blank even in an id or a level. NA does not: it may be Namibia."""
_FAILED_FORMULA = r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|UNCALCULATED)"
_FAILED = "The cell holds a formula that failed or was never calculated."
_CODE = r"0\d+|\d{16,}|\d+[eE]\d+"
"""Digits that would be changed by being read as a number."""
_ONLY_SLIPS = 0.95


def parse_ids(cells: Cells) -> Parsed:
    """Ids stay exactly as they are written."""
    text = cells.spellings
    if not fits(text, r"NULL|null|\\N||#.*|\d[.,\d]*[eE]\+.*").any():
        return Parsed(text, {})
    faults = {
        "The id was stored as a number and has lost digits. Export the column as text.": (
            text.str.fullmatch(r"\d([.,]\d+)?[eE]\+\d+")
        ),
        _FAILED: text.str.fullmatch(_FAILED_FORMULA),
    }
    return Parsed(text.mask(text.isin(_NULLS)), faults)


def parse_names(cells: Cells) -> Parsed:
    """Products, channels and postcodes."""
    text = _tidy(cells.spellings)
    return Parsed(
        text.mask(text.str.fullmatch(MISSING)), {_FAILED: text.str.fullmatch(_FAILED_FORMULA)}
    )


def parse_fixed_product(cells: Cells, product: str) -> Parsed:
    """The product column of a source that is set to one product."""
    names = parse_names(cells).values
    is_other = names.notna() & (names.str.casefold() != product.casefold())
    reason = (
        "The value differs from the source's product setting. Remove the setting or the column."
    )
    return Parsed(pd.Series(product, names.index, "str"), {reason: is_other})


def parse_answers(cells: Cells) -> Parsed:
    """Yes or no; anything else is at fault."""
    answers = dict.fromkeys(_YES.split("|"), True) | dict.fromkeys(_NO.split("|"), False)
    values = cells.spellings.str.lower().map(answers).astype("boolean")
    is_other = values.isna() & ~cells.spellings.str.fullmatch(MISSING)
    return Parsed(values, {"The value is neither yes nor no.": is_other})


def parse_consent(cells: Cells, yes: Collection[str]) -> Parsed:
    """Only a listed yes is true."""
    text = cells.spellings.str.casefold().str.replace(r"^(\d)[.,]0$", r"\1", regex=True)
    return Parsed(text.isin([own.strip().casefold() for own in yes]).astype("boolean"), {})


def is_numeric(numbers: Numbers, *, is_categorical: bool) -> bool:
    """Whether a factor holds numbers: all of its values if it is categorical, and else most."""
    share = _numeric_share(numbers)
    return share == 1 if is_categorical else share > 0.5


def parse_levels(cells: Cells) -> Parsed:
    """A factor that holds text."""
    text = _tidy(cells.spellings)
    return Parsed(text.mask(text.isin(_NULLS)), {_FAILED: text.str.fullmatch(_FAILED_FORMULA)})


def parse_numeric_factor(numbers: Numbers, mark: DecimalMark, *, is_categorical: bool) -> Parsed:
    """A factor that holds numbers, each in one spelling, whatever the file's was."""
    parsed = numbers.parse(mark)
    text = numbers.cells.spellings
    values = parsed.values.to_numpy(float)
    fractions = values[(values % 1 > 0) & ~numbers.cells.is_typed]
    if is_categorical and len(np.unique(fractions)) < len(fractions):  # classes 1.1 and 1.10
        return parse_levels(numbers.cells)
    spelled = pd.Series(spell_numbers(pa.array(values)), dtype="str")
    spelled = spelled.mask(text.str.fullmatch(_CODE), text)
    if _numeric_share(numbers) < _ONLY_SLIPS:  # so much text is meant, and the fit deals with it
        levels = parse_levels(numbers.cells)
        faults = {reason: own for reason, own in parsed.faults.items() if reason != NOT_A_NUMBER}
        is_text = ~numbers.is_number & ~numbers.is_missing
        return Parsed(spelled.mask(is_text, levels.values), faults | levels.faults)
    cure = " If the factor's values are levels, list it under categorical."
    faults = {reason + cure: own for reason, own in parsed.faults.items()}
    return Parsed(spelled, faults)


def _numeric_share(numbers: Numbers) -> float:
    counts = numbers.cells.counts
    filled = counts[~numbers.is_missing].sum()
    return float(counts[numbers.is_number].sum() / filled) if filled else 1.0


def _tidy(text: pd.Series) -> pd.Series:
    """One form for letters with accents, and one kind of space."""
    return text.str.normalize("NFC").str.replace("[ \t\n\xa0]+", " ", regex=True)
