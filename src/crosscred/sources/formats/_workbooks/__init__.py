"""The sheets of xlsx, xlsb, ods and xls files, as rows of values.

calamine reads the first three. It gives a failed formula as a blank, and allocates the whole
rectangle that a sheet spans, so each format has a scan of our own that runs first.
"""

from pathlib import Path
from zipfile import ZipFile

from crosscred.core import DataError
from crosscred.sources.formats._limits import MAX_WORKBOOK_BYTES, Allowance
from crosscred.sources.formats._packing import ZIP_MARKS, require_readable
from crosscred.sources.formats._workbooks._calamine import ZippedWorkbook
from crosscred.sources.formats._workbooks._ods import OdsPackage
from crosscred.sources.formats._workbooks._xls import XlsWorkbook
from crosscred.sources.formats._workbooks._xlsb import XlsbPackage
from crosscred.sources.formats._workbooks._xlsx import XlsxPackage

Workbook = ZippedWorkbook | XlsWorkbook


def load_workbook(path: Path, allowance: Allowance) -> Workbook:
    """Read a workbook's table of contents, and refuse one that unpacks to too much."""
    place = allowance.place
    with path.open("rb") as file:
        if file.read(4) not in ZIP_MARKS:
            return XlsWorkbook(path, place)
    with ZipFile(path) as archive:
        members = archive.infolist()
    if (size := sum(member.file_size for member in members)) > MAX_WORKBOOK_BYTES:
        raise DataError(
            f"{place} unpacks to {size / 2**20:,.0f} MB; the limit is "
            f"{MAX_WORKBOOK_BYTES / 2**20:,.0f} MB. Save the table as CSV."
        )
    allowance.check(size)
    for member in members:
        require_readable(member, place)
    names = {member.filename for member in members}
    for package in (XlsxPackage, XlsbPackage, OdsPackage):
        if package.MAIN_PART in names:
            return ZippedWorkbook(path, package(path, allowance))
    raise DataError(f"{place} holds an archive within an archive. Unpack it.")
