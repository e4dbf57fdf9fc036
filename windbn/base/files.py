"""The one place where text is read from files, and files are written."""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windbn.base.errors import ArgumentError, FileError, shown

FilePath = str | os.PathLike[str]

_MARKS = (  # UTF-32's mark starts with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([-\w]+)""")
_UTF8 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")  # accents, dashes and quotes
_NOT_ASCII = re.compile(rb"[\xa1-\xff]{5,}")  # a Western word has ASCII letters between its accents


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike) or not os.fspath(given):
        raise ArgumentError(f"a file's path is needed here, not {shown(given)}.")
    return Path(os.path.expanduser(given))


def relative(file: FilePath, folder: Path) -> str:
    """How a model in ``folder`` names a file."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(file)


def read_text(path: Path) -> str:
    """The file's text, from UTF-8, UTF-16, UTF-32, Windows-1252 or what XML declares, with plain line ends."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}.") from None
    return decoded(path, data)


def decoded(path: Path, data: bytes) -> str:
    """``read_text``, for bytes that have been read already."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252":
            _check_western(path, data)
        if "\0" not in text:
            return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise FileError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8.")


def _check_western(path: Path, data: bytes) -> None:
    """Almost any bytes decode as Windows-1252, so refuse those that would give garbled names."""
    runs = (run for run in _NOT_ASCII.finditer(data) if len(set(run[0])) > 3)
    if found := _UTF8.search(data) or next(runs, None):
        is_mixed = found.re is _UTF8
        cause = "mixes UTF-8 with another encoding" if is_mixed else "is in a code page other than Windows-1252"
        start = re.search("[\udc80-\udcff]", text := data.decode(errors="surrogateescape"))
        line = text.count("\n", 0, start.start() if start else 0) + 1
        raise FileError(f"{path}, line {line}: the file {cause}. Save it as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data:  # with no mark, UTF-16 shows in the zero half of each ASCII character
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    if declared := _DECLARATION.match(data):  # an editor may have saved it as UTF-8 all the same
        with suppress(LookupError):
            name = codecs.lookup(declared[1].decode()).name
            if not name.startswith(("utf", "ascii")) and "<".encode(name) == b"<":
                return ["utf-8", "windows-1252" if name in ("iso8859-1", "cp1252") else name]
    return ["utf-8", "cp1252"]


def check_writable(path: Path) -> None:
    """Refuse a file that plainly cannot be written, before any work is spent on what goes into it."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise FileError(f"{path}: cannot be written, because it is a folder or a device, not a file.")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise FileError(f"{path}: cannot be written: there is no folder {str(path.parent)!r}.")


def write_text(path: Path, parts: Iterable[str]) -> None:
    """``write_bytes``, in UTF-8."""
    write_bytes(path, (part.encode() for part in parts))


def write_bytes(path: Path, parts: Iterable[bytes]) -> None:
    """Write a file whole or not at all. An older file stays as it is until the new one is complete."""
    check_writable(path)
    target = Path(os.path.realpath(path))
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
    """In lower case, with no dot."""
    return path.suffix.lower().removeprefix(".")
