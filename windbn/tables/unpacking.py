"""A table file's bytes: unpacked within the limit, and as UTF-8."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from windbn.base import limits
from windbn.base.errors import ArgumentError, FileError, LimitError, shown
from windbn.base.files import decoded

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_UTF16 = (b"\xff\xfe", b"\xfe\xff")
_LOOSE_SPACE = re.compile(rb"\xc2\xa0(?!(?<=\d..)\d{3}(?!\d))")  # a no-break space that does not group thousands
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
}
_PIECE = 2**24


def unpacked(path: Path) -> bytes:
    """The bytes of a text or of a workbook."""
    try:
        _check(path, path.stat().st_size)
        with path.open("rb") as file:
            data = _limited(path, file)
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}.") from None
    try:
        if data.startswith(_GZIP):
            data = _limited(path, gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(ZIP):
            data = _unzipped(path, data)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise FileError(f"{path}: is damaged or cut off, and cannot be unpacked: {error}.") from None
    for mark, kind in _UNREAD.items():
        if data.startswith(mark):
            raise FileError(f"{path}: is {kind}. Save the table as CSV or xlsx.")
    return data


def _check(path: Path, size: int) -> None:
    if size > limits.MAX_TABLE_BYTES:
        most = f"{limits.MAX_TABLE_BYTES / 1e6:g} MB"
        raise LimitError(f"{path}: passes the limit of {most} in a table, counted unpacked. Keep fewer columns.")


def _limited(path: Path, file: io.BufferedIOBase) -> bytes:
    """Neither a pipe nor gzip states its size truly, so it is counted on the way."""
    whole = io.BytesIO()
    while piece := file.read(_PIECE):
        _check(path, whole.tell() + len(piece))
        whole.write(piece)
    return whole.getvalue()


def _unzipped(path: Path, data: bytes) -> bytes:
    """A workbook as it is, or an archive's only file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check(path, sum(each.file_size for each in archive.infolist()))  # zipfile stops at the stated sizes
        names = [each for each in archive.namelist() if not each.endswith("/") and not each.startswith("__MACOSX")]
        if "[Content_Types].xml" in names:
            return data
        if len(names) == 1 and not (inner := archive.read(names[0])).startswith(ZIP):
            return inner
    raise FileError(f"{path}: is neither an xlsx workbook nor an archive of one text. Save the table as CSV or xlsx.")


def as_utf8(path: Path, data: bytes, encoding: str | None) -> bytes:
    """With plain line ends, and without byte-order marks, which joined files also have in the middle."""
    if data.endswith(b"\0" * 8):  # a logger that loses power leaves the rest of its block empty
        data = data.rstrip(b"\0")
    if b"\0" in data and data[:2] not in _UTF16 and data.count(0) < len(data) // 20:  # too few for UTF-16: padding
        data = data.replace(b"\0", b"")
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise ArgumentError(f"there is no encoding {shown(encoding)}. Examples: utf-8, cp1251, gbk.") from None
        except UnicodeError:
            raise FileError(f"{path}: is not text in the encoding {encoding}.") from None
    elif not (data := data.removeprefix(b"\xef\xbb\xbf")).isascii() or b"\0" in data:
        try:
            data = decoded(path, data).encode()
        except FileError as error:
            raise FileError(f"{error} Or name its encoding with --encoding.") from None
    if not data.isascii():
        data = _LOOSE_SPACE.sub(b" ", data.replace(b"\xef\xbb\xbf", b""))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")
