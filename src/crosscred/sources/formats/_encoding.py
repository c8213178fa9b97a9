"""Telling a text file's encoding, and whether cp1252 can be trusted where nothing names one."""

import codecs
import re

import pandas as pd

from crosscred.core import DataError
from crosscred.sources.formats._request import Request

_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
"""cp1252, with control characters for the five bytes that it lacks, so that no byte is lost."""
_WESTERN_BYTES = codecs.charmap_build(_WESTERN)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_ALPHABETS = (
    "æøåéäöü",  # Danish, Norwegian, Swedish
    "äöüßéèàâ",  # German, with Swiss names
    "äöåšž",  # Finnish
    "àâæçéèêëîïôœùûüÿ",  # French
    "áéíóúüñçàèïòºª",  # Spanish, Catalan, Italian
    "áâãàçéêíóôõúºª",  # Portuguese
    "àèéìòù",  # Italian
    "áéíóúýþæöð",  # Icelandic
)
_OTHER_PAGES = (1250, 1251, 1253, 1254, 1255, 1256, 1257, 850, 932, 936, 949, 950)


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, by a mark or by the NULs of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2], start[1::2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 4 and not low.count(0):
            return encoding
    return None


def decode_western(raw: bytes) -> str:
    """Return text as Windows' code page for Western Europe has it."""
    return codecs.charmap_decode(raw, "strict", _WESTERN)[0]


def require_western(cells: pd.Series, place: str, request: Request) -> None:
    """Raise a DataError unless a column, read as cp1252, has one Western language's letters."""
    foreign = "\n".join(cells[~cells.str.isascii()].unique())
    sample, _ = codecs.charmap_encode(foreign, "ignore", _WESTERN_BYTES)
    text = sample.decode("cp1252", errors="replace").lower()
    letters = {
        character for character in set(text) if character.isalpha() and not character.isascii()
    }
    is_garbled = re.search(
        r"\ufffd|[à-öø-ÿ]{4}|[^\W\d][^\0-\x7fa-zà-öø-ÿšžœß’–—´·ºª\xa0]|[³¹¿¡£¥›][^\W\d]",
        text.replace("m²", "m").replace("m³", "m"),
    )
    if not is_garbled and any(letters <= set(alphabet) for alphabet in _WESTERN_ALPHABETS):
        return
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        raise DataError(
            f"{place} mixes UTF-8 with another encoding. Export it again, all of it as UTF-8."
        )
    from charset_normalizer import from_bytes  # only a file that is refused needs it

    pages = [f"cp{number}" for number in _OTHER_PAGES]
    guess = from_bytes(sample, cp_isolation=pages).best() if is_garbled else None
    setting = f'encoding = "{guess.encoding if guess else "cp1252"}"'
    raise DataError(
        f"{place} is not UTF-8, and its letters do not show which code page it has. Save it as "
        f"UTF-8, or {request.cure(setting)} if that is the one (cp1252 is Western European, "
        "cp1250 Central European, cp1251 Cyrillic, cp932 Japanese, cp936 Chinese)."
    )
