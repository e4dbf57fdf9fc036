"""A table file's bytes: unpacked within the limit on size, and converted to UTF-8.

A format is told by the file's first bytes, and never by its name.
"""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from windbn.base import limits
from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, FileError, LimitError, shown
from windbn.base.files import declare_input, decoded

ZIP = b"PK\x03\x04"
"""The first bytes of a zip archive, which an xlsx workbook is too."""

_GZIP = b"\x1f\x8b"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF document",
}
_UTF8_MARK = b"\xef\xbb\xbf"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_DOS_END_OF_FILE = b"\x1a"
# A no-break space that does not group thousands. Tables that were copied from a web page are aligned with them.
_LOOSE_NO_BREAK_SPACE = re.compile(rb"\xc2\xa0(?!(?<=\d..)\d{3}(?!\d))")
_PIECE_BYTES = 2**24


def unpacked(path: Path) -> bytes:
    """Return the bytes of a text or of a workbook, taken out of gzip or of a zip archive with one file."""
    declare_input(path)
    try:
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            data = _read_within_limit(path, file)
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}.") from None
    try:
        if data.startswith(_GZIP):
            data = _read_within_limit(path, gzip.GzipFile(fileobj=io.BytesIO(data)))
        if data.startswith(ZIP):
            data = _unzipped(path, data)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise FileError(f"{path}: is damaged or cut off, and cannot be unpacked: {error}.") from None
    for first_bytes, description in _OTHER_FORMATS.items():
        if data.startswith(first_bytes):
            raise FileError(f"{path}: is {description}. Save the table as CSV or xlsx.")
    return data


def as_utf8(path: Path, data: bytes, encoding: str | None) -> bytes:
    """Return a text as UTF-8 with plain line ends. It is in the given ``encoding``, or else in one that it shows."""
    data = _without_padding(data)
    data = _from_own_encoding(path, data) if encoding is None else _from_encoding(path, data, encoding)
    if not data.isascii():
        data = data.replace(_UTF8_MARK, b"")  # files that were joined have one in the middle
        data = _LOOSE_NO_BREAK_SPACE.sub(b" ", data)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(_DOS_END_OF_FILE)


def check_size(path: Path | str, size: int) -> None:
    """Raise ``LimitError`` if a table of so many bytes, counted unpacked, is too large."""
    if size > limits.MAX_TABLE_BYTES:
        most = f"{limits.MAX_TABLE_BYTES / 1e6:g} MB"
        raise LimitError(f"{path}: passes the limit of {most} in a table, counted unpacked. Keep fewer columns.")


def _read_within_limit(path: Path, file: io.BufferedIOBase) -> bytes:
    """Read a stream to its end. Neither a pipe nor gzip states its size truly, so it is counted on the way."""
    whole = io.BytesIO()
    while piece := file.read(_PIECE_BYTES):
        check_size(path, whole.tell() + len(piece))
        whole.write(piece)
    return whole.getvalue()


def _unzipped(path: Path, data: bytes) -> bytes:
    """Return a workbook as it is, or an archive's only file. The folder that macOS adds does not count."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(path, sum(member.file_size for member in archive.infolist()))  # zipfile stops at the stated sizes
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if "[Content_Types].xml" in names:
            return data
        if len(names) == 1:
            inner = archive.read(names[0])
            if not inner.startswith(ZIP):
                return inner
    raise FileError(f"{path}: is neither an xlsx workbook nor an archive of one text. Save the table as CSV or xlsx.")


def _without_padding(data: bytes) -> bytes:
    """Return a text without the zero bytes that fill the rest of a block when a logger loses power."""
    if data.endswith(b"\0" * 8):
        data = data.rstrip(b"\0")
    # In UTF-16 about every second byte is zero. Far fewer are padding, after which the logger went on.
    if b"\0" in data and not data.startswith(_UTF16_MARKS) and data.count(0) < len(data) // 20:
        data = data.replace(b"\0", b"")
    return data


def _from_encoding(path: Path, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise ArgumentError(f"there is no encoding {shown(encoding)}. Examples: utf-8, cp1251, gbk.") from None
    except UnicodeError:
        raise FileError(f"{path}: is not text in the encoding {encoding}.") from None


def _from_own_encoding(path: Path, data: bytes) -> bytes:
    data = data.removeprefix(_UTF8_MARK)
    if data.isascii() and b"\0" not in data:  # most large files are, and so need not be copied
        return data
    try:
        return decoded(path, data).encode()
    except FileError as error:
        raise FileError(f"{error} Or name its encoding with {argument('encoding')}.") from None
