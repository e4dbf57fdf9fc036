"""The one place where text is read from files, and files are written.

A file is read in whichever encoding an editor or a spreadsheet is likely to have given it. It is written whole or not
at all.
"""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from windbn.base.errors import ArgumentError, FileError, shown

FilePath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (  # UTF-32's mark starts with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([-\w]+)""")
_UTF8 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")  # accents, dashes and quotes
_NOT_ASCII_RUN = re.compile(rb"[\xa1-\xff]{5,}")  # a Western word has ASCII letters between its accents
_MOST_KINDS_IN_A_RULE = 3  # a run of so few different characters is a drawn line, and no word
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")  # as the error handler "surrogateescape" leaves one
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


def as_path(given: object) -> Path:
    """Return a user's argument as a path, with ``~`` expanded, or raise ``ArgumentError`` if it is none."""
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        raise ArgumentError(f"a file's path is needed here, not {shown(given)}.")
    return Path(os.path.expanduser(given))


def relative(file: FilePath, folder: Path) -> str:
    """Return the path by which a model in ``folder`` names a file."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(file)


def read_text(path: Path) -> str:
    """Return a file's text, with plain line ends, from UTF-8, UTF-16, UTF-32, Windows-1252 or what XML declares.

    Raises:
        FileError: If the file cannot be read, or is not text in one of those encodings.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}.") from None
    return decoded(path, data)


def decoded(path: Path, data: bytes) -> str:
    """Return the text of bytes that have been read already, as ``read_text`` does. The path is for messages."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252":
            _check_western(path, data)
        if "\0" not in text:
            text = text.lstrip(_BYTE_ORDER_MARK).removesuffix(_DOS_END_OF_FILE)
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise FileError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8.")


def _check_western(path: Path, data: bytes) -> None:
    """Raise ``FileError`` for bytes that would give garbled names as Windows-1252, in which almost any bytes decode."""
    if _UTF8.search(data):
        cause = "mixes UTF-8 with another encoding"
    elif any(len(set(run[0])) > _MOST_KINDS_IN_A_RULE for run in _NOT_ASCII_RUN.finditer(data)):
        cause = "is in a code page other than Windows-1252"
    else:
        return
    text = data.decode(errors="surrogateescape")
    first_fault = _UNDECODED_BYTE.search(text)
    line = text.count("\n", 0, first_fault.start() if first_fault else 0) + 1
    raise FileError(f"{path}, line {line}: the file {cause}. Save it as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    """Return the encodings to try for these bytes, in order."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data:  # with no mark, UTF-16 shows in the zero half of each ASCII character
        is_little_endian = data[1::2].count(0) > data[::2].count(0)
        return ["utf-16-le" if is_little_endian else "utf-16-be"]
    # Whatever an XML file declares, an editor may have saved it as UTF-8.
    return ["utf-8", _declared_code_page(data) or "cp1252"]


def _declared_code_page(data: bytes) -> str | None:
    """Return the encoding that an XML file declares, if it is a known extension of ASCII other than Unicode."""
    declaration = _XML_DECLARATION.match(data)
    if not declaration:
        return None
    try:
        name = codecs.lookup(declaration[1].decode()).name
        if name.startswith(("utf", "ascii")) or "<".encode(name) != b"<":
            return None
    except LookupError:
        return None
    # Files that declare Latin-1 often hold Windows' quotes. This spelling of the name marks the encoding as declared,
    # so that it is not doubted as a guessed "cp1252" is.
    return "windows-1252" if name in ("iso8859-1", "cp1252") else name


def check_writable(path: Path) -> None:
    """Raise ``FileError`` for a file that plainly cannot be written, before any work is spent on what goes into it."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise FileError(f"{path}: cannot be written, because it is a folder or a device, not a file.")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise FileError(f"{path}: cannot be written: there is no folder {str(path.parent)!r}.")


def write_text(path: Path, parts: Iterable[str]) -> None:
    """Write text in UTF-8, whole or not at all, as ``write_bytes`` does."""
    write_bytes(path, (part.encode() for part in parts))


def write_bytes(path: Path, parts: Iterable[bytes]) -> None:
    """Write a file whole or not at all. An older file stays as it is until the new one is complete.

    Raises:
        FileError: If the file cannot be written.
    """
    check_writable(path)
    target = Path(os.path.realpath(path))  # a link stays, and the file behind it is replaced
    partial = target.parent / f".{uuid.uuid4().hex}.partial"
    try:
        try:
            with partial.open("xb") as file:
                file.writelines(parts)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path}: cannot be written: {error.strerror}.") from None


def suffix_of(path: Path) -> str:
    """Return a file's suffix in lower case, with no dot."""
    return path.suffix.lower().removeprefix(".")
