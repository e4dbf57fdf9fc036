"""The one place where text is read from files, and files are written.

A file is read in whichever encoding an editor or a spreadsheet is likely to have given it. It is written whole or not
at all, and never in place of a file that the same command reads.
"""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from windbn.base.arguments import argument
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


@dataclass(frozen=True)
class _Output:
    """A file that is going to be written, and the argument that named it, if that is known."""

    path: Path
    argument: str | None


@dataclass
class _FilesInUse:
    """The files that one command reads, and those that it writes."""

    inputs: set[Path] = field(default_factory=set)
    outputs: list[_Output] = field(default_factory=list)


_in_use: ContextVar[_FilesInUse | None] = ContextVar("files_in_use", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Refuse, within this block, to write a file that the block also reads, whichever of the two it declares first.

    Every command runs in such a block, and so does each public function that both reads and writes. An inner block
    joins the outer one. Separate calls from Python are not linked, so a program may load a model and save it again.
    """
    token = _in_use.set(_in_use.get() or _FilesInUse())
    try:
        yield
    finally:
        _in_use.reset(token)


def declare_input(path: Path) -> None:
    """Record that a file is read, or is named by a model. Raise ``ArgumentError`` if it is an output too."""
    in_use = _in_use.get()
    if in_use is None:
        return
    in_use.inputs.add(path)
    for output in in_use.outputs:
        _refuse_replacing(path, output)


def _declare_output(output: _Output) -> None:
    """Record that a file is written. Raise ``ArgumentError`` if it is an input, or the output of another argument."""
    in_use = _in_use.get()
    if in_use is None:
        return
    for path in in_use.inputs:
        _refuse_replacing(path, output)
    for other in in_use.outputs:
        are_two_arguments = output.argument and other.argument and output.argument != other.argument
        if are_two_arguments and _is_same_file(output.path, other.path):
            both = f"{argument(str(other.argument))} and {argument(str(output.argument))}"
            raise ArgumentError(f"{output.path}: is given for two outputs, {both}.")
    in_use.outputs.append(output)


def _refuse_replacing(input_path: Path, output: _Output) -> None:
    if os.path.exists(input_path) and _is_same_file(input_path, output.path):
        use = f" for {argument(output.argument)}" if output.argument else ""
        raise ArgumentError(f"{output.path}: is one of the inputs. Choose another file{use}.")


def _is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one file, through whatever links. The file need not be there yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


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
    declare_input(path)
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


def check_writable(path: Path, argument_name: str | None = None) -> None:
    """Refuse a file that cannot or may not be written, before any work is spent on what goes into it.

    Args:
        path: The file.
        argument_name: The argument that named it, for messages.

    Raises:
        ArgumentError: If the command also reads the file, or writes it for another argument.
        FileError: If it plainly cannot be written.
    """
    _declare_output(_Output(path, argument_name))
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
        ArgumentError: If the command also reads the file.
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
