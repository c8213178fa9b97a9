"""Ids, names, answers and the user's own columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from crosscred.config import DecimalMark
from crosscred.core import listed
from crosscred.sources.cells._numbers import MISSING, NOT_A_NUMBER, Numbers
from crosscred.sources.cells._parsed import Parsed
from crosscred.sources.formats._arrow import spell_numbers
from crosscred.sources.formats._extract import ID_JOINER
from crosscred.sources.formats._grid import Cells, fullmatch

_YES = "y|yes|true|t|1|1.0|1,0|ja|j|oui|si|sí|wahr|vrai"
_NO = "n|no|false|f|0|0.0|0,0|nej|nei|nee|nein|non|falsch|faux"
_NULLS = ("", "NULL", "null", "\\N", "#N/A")
"""What means blank even in an id or a level. NA does not: it may be Namibia."""
_FAILED_FORMULA = r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|UNCALCULATED)"
_FAILED = "The cell holds a formula that failed or was never calculated."
_CODE = r"0\d+|\d{16,}|\d+[eE]\d+"
"""Digits that would be changed by being read as a number."""
_MOSTLY_NUMERIC = 0.95
"""From this share of numbers on, the text in a factor is taken for mistakes."""


def parse_ids(cells: Cells) -> Parsed:
    """Parse ids, which stay exactly as they are written. They may be joined from several."""
    text = cells.spellings
    if not fullmatch(text, _in_a_part(r"NULL|null|\\N|#.*|\d[.,\d]*[eE]\+.*") + "|").any():
        return Parsed(text, {})
    faults = {
        "The id was stored as a number and has lost digits. Export the column as text.": (
            text.str.fullmatch(_in_a_part(r"\d([.,]\d+)?[eE]\+\d+"))
        ),
        _FAILED: text.str.fullmatch(_in_a_part(_FAILED_FORMULA)),
    }
    null = "|".join(map(re.escape, _NULLS))
    return Parsed(text.mask(fullmatch(text, rf"(?:{null})(?:\{ID_JOINER}(?:{null}))*")), faults)


def _in_a_part(pattern: str) -> str:
    return rf"(?:.*\{ID_JOINER})?(?:{pattern})(?:\{ID_JOINER}.*)?"


def parse_names(cells: Cells) -> Parsed:
    """Parse the names of products, channels and postcodes."""
    text = _tidy(cells.spellings)
    return Parsed(
        text.mask(text.str.fullmatch(MISSING)), {_FAILED: text.str.fullmatch(_FAILED_FORMULA)}
    )


def parse_fixed_product(cells: Cells, product: str) -> Parsed:
    """Parse the product column of a source that is set to one product."""
    names = parse_names(cells).values
    is_other = names.notna() & (names.str.casefold() != product.casefold())
    reason = (
        "The value differs from the source's product setting. Remove the setting or the column."
    )
    return Parsed(pd.Series(product, names.index, "str"), {reason: is_other})


def parse_answers(cells: Cells) -> Parsed:
    """Parse yes or no. Anything else is a fault."""
    answers = dict.fromkeys(_YES.split("|"), True) | dict.fromkeys(_NO.split("|"), False)
    values = cells.spellings.str.lower().map(answers).astype("boolean")
    is_other = values.isna() & ~cells.spellings.str.fullmatch(MISSING)
    return Parsed(values, {"The value is neither yes nor no.": is_other})


def parse_words(cells: Cells, words: Sequence[str]) -> Parsed:
    """Parse a closed set of lower-case words, written in any case."""
    text = cells.spellings.str.lower()
    is_listed = text.isin(words)
    reason = f"The value is not among {listed(words, len(words))}."
    return Parsed(text.where(is_listed), {reason: ~is_listed & ~text.str.fullmatch(MISSING)})


def parse_consent(cells: Cells, yes: Collection[str]) -> Parsed:
    """Parse consent: the words in `yes` are true, and all else is false."""
    text = cells.spellings.str.casefold().str.replace(r"^(\d)[.,]0$", r"\1", regex=True)
    return Parsed(text.isin([word.strip().casefold() for word in yes]).astype("boolean"), {})


def parse_coded_consent(
    cells: Cells, yes: Collection[str], codes: Mapping[str, str], *, is_renamed: bool
) -> Parsed:
    """Parse consent whose codes `values` explains.

    A renamed column may record refusals, so there a `Y` that is not explained is a fault.
    """
    meant = cells.look_up(codes)
    is_coded = meant.notna()
    recoded = replace(cells, spellings=meant.fillna(""))
    says_yes = parse_consent(recoded, [*yes, *_YES.split("|")]).values & is_coded
    looks_like_yes = parse_consent(cells, yes).values & ~is_coded
    if not is_renamed:
        return Parsed(says_yes | looks_like_yes, {})
    reason = "The source's values do not say whether this code is a yes. Add it there."
    return Parsed(says_yes, {reason: looks_like_yes})


def is_numeric(numbers: Numbers, *, is_categorical: bool) -> bool:
    """Whether a factor holds numbers: all of its values if it is categorical, and else most."""
    share = _numeric_share(numbers)
    return share == 1 if is_categorical else share > 0.5


def parse_levels(cells: Cells) -> Parsed:
    """Parse a factor that holds text."""
    text = _tidy(cells.spellings)
    return Parsed(text.mask(text.isin(_NULLS)), {_FAILED: text.str.fullmatch(_FAILED_FORMULA)})


def parse_numeric_factor(numbers: Numbers, mark: DecimalMark, *, is_categorical: bool) -> Parsed:
    """Parse a factor that holds numbers, into text that has one spelling for each number."""
    parsed = numbers.parse(mark)
    text = numbers.cells.spellings
    values = parsed.values.to_numpy(float)
    fractions = values[(values % 1 > 0) & ~numbers.cells.is_typed]
    if is_categorical and len(np.unique(fractions)) < len(fractions):  # classes 1.1 and 1.10
        return parse_levels(numbers.cells)
    spelled = pd.Series(spell_numbers(pa.array(values)), dtype="str")
    spelled = spelled.mask(text.str.fullmatch(_CODE), text)
    if _numeric_share(numbers) < _MOSTLY_NUMERIC:  # that much text is meant; the fit deals with it
        levels = parse_levels(numbers.cells)
        faults = parsed.faults | levels.faults
        del faults[NOT_A_NUMBER]
        is_text = ~numbers.is_number & ~numbers.is_missing
        return Parsed(spelled.mask(is_text, levels.values), faults)
    cure = " If the factor's values are levels, list it under categorical."
    faults = {reason + cure: spellings for reason, spellings in parsed.faults.items()}
    return Parsed(spelled, faults)


def as_if_numbers(ids: pd.Series) -> pd.Series:
    """Ids as they come out of a column of whole numbers: 007 and 7.0 are 7."""
    return ids.str.replace(r"^0*(\d+)(\.0)?$", r"\1", regex=True)


def _numeric_share(numbers: Numbers) -> float:
    counts = numbers.cells.counts
    filled = counts[~numbers.is_missing].sum()
    return float(counts[numbers.is_number].sum() / filled) if filled else 1.0


def _tidy(text: pd.Series) -> pd.Series:
    """The text with composed accents (NFC) and single, plain spaces."""
    return text.str.normalize("NFC").str.replace("[ \t\n\xa0]+", " ", regex=True)
