"""Writes small, uncompressed, 32-bit sas7bdat files, so that no data set need be committed."""

import math
import struct
from datetime import date

_MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_HEADER_BYTES, _PAGE_BYTES, _TEXT_BYTES = 1024, 2**16, 32
_WLATIN1 = 62


def sas7bdat(**columns):
    """A column holds text, numbers or dates, and None where it is blank."""
    kinds = [
        next((type(value) for value in values if value is not None), float)
        for values in columns.values()
    ]
    rows = [b"".join(map(_cell, row, kinds)) for row in zip(*columns.values(), strict=True)]
    header = bytearray(_MAGIC.ljust(_HEADER_BYTES, b"\0"))
    header[37], header[70] = 1, _WLATIN1
    struct.pack_into("<III", header, 196, _HEADER_BYTES, _PAGE_BYTES, 2)
    header[216:224] = b"9.0401M0"
    data_page = bytes(16) + struct.pack("<HHHH", 0x100, len(rows), 0, 0) + b"".join(rows)
    meta_page = _page(_subheaders(list(columns), kinds, len(rows)))
    return bytes(header) + meta_page + data_page.ljust(_PAGE_BYTES, b"\0")


def _cell(value, kind):
    if kind is str:
        return (value or "").encode("cp1252").ljust(_TEXT_BYTES)
    if isinstance(value, date):
        value = (value - date(1960, 1, 1)).days
    return struct.pack("<d", math.nan if value is None else value)


def _subheaders(names, kinds, rows):
    widths = [_TEXT_BYTES if kind is str else 8 for kind in kinds]
    text = bytes(40) + b"DATE"
    spans, layouts, formats = [], [], []
    for at, (name, kind) in enumerate(zip(names, kinds, strict=True)):
        spans.append(struct.pack("<HHHH", 0, len(text), len(name), 0))
        text += name.encode()
        layouts.append(struct.pack("<IIHBB", sum(widths[:at]), widths[at], 0, 1 + (kind is str), 0))
        span = struct.pack("<HHH", 0, 40, 4 * (kind is date))
        formats.append(b"\xfe\xfb\xff\xff" + bytes(30) + span + bytes(12))
    sizes = struct.pack("<16xII8xI", sum(widths), rows, len(names))
    return [
        (b"\xf7\xf7\xf7\xf7" + sizes).ljust(480, b"\0"),
        b"\xf6\xf6\xf6\xf6" + struct.pack("<II", len(names), 0),
        _sized(b"\xfd\xff\xff\xff", text[2:] + bytes(8)),
        _sized(b"\xff\xff\xff\xff", bytes(6) + b"".join(spans) + bytes(8)),
        _sized(b"\xfc\xff\xff\xff", bytes(6) + b"".join(layouts) + bytes(8)),
        *formats,
    ]


def _sized(signature, content):
    """A subheader that states its length, less 12."""
    return signature + struct.pack("<H", len(content) - 6) + content


def _page(subheaders):
    """Pointers at the front, and what they point to from the back."""
    page = bytearray(_PAGE_BYTES)
    struct.pack_into("<HHH", page, 16, 0, len(subheaders), len(subheaders))
    end = _PAGE_BYTES
    for at, subheader in enumerate(subheaders):
        end -= len(subheader)
        page[end : end + len(subheader)] = subheader
        struct.pack_into("<II", page, 24 + 12 * at, end, len(subheader))
    return bytes(page)
