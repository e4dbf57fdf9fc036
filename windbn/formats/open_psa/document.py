"""Parses XML into elements that know their file and line, with the files that they include in place.

Entities and addresses are refused, so nothing is fetched or expanded.
"""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from urllib.parse import unquote
from xml.parsers import expat

from windbn.base.errors import FileError, ModelError, Problem, choices, shown
from windbn.base.files import read_text
from windbn.formats.model_file import ModelFile

_ROOTS = ("opsa-mef", "open-psa")  # the second is the name in the format's first versions
_MOST_INCLUDES = 5000
_MOST_INCLUDED_MEGABYTES = 50
_INCLUDES = {"include": "file", "xi:include": "href"}
"""Each tag that includes a file, with the attribute that names the file."""
_PLAIN_INCLUDE = {"parse": "xml", "xpointer": "xpointer(/opsa-mef/*)"}
"""The options of an include, each with the only value that is supported."""
_ADDRESS = re.compile(r"[A-Za-z][-+.\w]+:|[/\\]{2}")  # a URL's scheme, which is longer than a drive's letter, or a host
_LOCAL_DTD = re.compile(r"""(<!DOCTYPE\s+[-\w]+\s+)SYSTEM(\s*)["'][-\w./ ]*\.dtd["']""")
_XML_OWN_ATTRIBUTES = ("xmlns", "xsi:", "xml:")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_EVENT_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
_EXTERNAL_CODE = ("define-extern-library", "define-extern-function")

BESIDE_THE_TREES = (*_EVENT_TREES, *_EXTERNAL_CODE)
"""Definitions that are passed over, since they change no gate's probability unless an expression refers to them."""
FOREIGN_EXPRESSIONS = ("test-initiating-event", "test-functional-event", "extern-function")
"""The expressions that refer to those."""

_NOT_SUPPORTED = {
    "event trees": (*_EVENT_TREES, "test-initiating-event", "test-functional-event"),
    "mission phases": ("define-alignment",),
    "substitutions": ("define-substitution",),
    "external code": (*_EXTERNAL_CODE, "extern-function"),
}


@dataclass(eq=False)
class Element:
    """One XML element. Its methods check it, and raise a ``ModelError`` that names its file and line."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def descendants(self) -> Iterator["Element"]:
        """Yield every element within this one, at any depth."""
        pending = list(self.children)
        while pending:
            element = pending.pop()
            pending += element.children
            yield element

    def problem(self, message: str) -> Problem:
        """Return a problem of which this element is the subject."""
        name = f" name={shown(self.attributes['name'])}" if "name" in self.attributes else ""
        return Problem((), f"<{self.tag}{name}> {message}", self.file, self.line)

    def fail(self, message: str) -> NoReturn:
        """Raise a problem of which this element is the subject."""
        raise ModelError([self.problem(message)])

    def refuse(self, accepted: Collection[str]) -> NoReturn:
        """Fail because this element does not belong here, where the ``accepted`` tags do."""
        for feature, tags in _NOT_SUPPORTED.items():
            if self.tag in tags:
                self.fail(f"is not supported: windbn reads fault trees, and not {feature}.")
        self.fail(f"is not supported here.{choices(self.tag, accepted)}")

    def expect(self, *required: str, optional: Collection[str] = (), children: Collection[int] | None = None) -> None:
        """Check the element's attributes, and that its number of children is one of ``children``, if that is given."""
        for key in self.attributes:
            if key not in required and key not in optional and not key.startswith(_XML_OWN_ATTRIBUTES):
                self.fail(f"has the unknown attribute {key!r}.{choices(key, [*required, *optional])}")
        for key in required:
            if not self.attributes.get(key):
                self.fail(f"needs the attribute {key!r}.")
        if children is not None and len(self.children) not in children:
            wanted = " or ".join(map(str, children))
            noun = "element" if wanted == "1" else "elements"
            self.fail(f"must hold {wanted} {noun}, not {len(self.children)}.")

    def truth(self) -> bool:
        """Return the element's ``value``, which must be true or false."""
        self.expect("value", children=[0])
        value = self.attributes["value"].lower()
        if value not in _TRUTHS:
            self.fail(f"must have the value true or false, not {shown(value)}.")
        return _TRUTHS[value]

    def whole(self, key: str) -> int:
        """Return an attribute that must be a whole number."""
        if not re.fullmatch(r"\+?[0-9]{1,9}", self.attributes[key]):
            self.fail(f"must have a whole number from 0 up as its {key!r}, not {shown(self.attributes[key])}.")
        return int(self.attributes[key])


def is_xml(text: str) -> bool:
    """Return whether a text is XML. YAML may start with "<<", but not with a single "<"."""
    return bool(re.match(r"\s*<(?!<)", text))


def read_documents(files: Sequence[ModelFile]) -> list[Element]:
    """Return the root of each file, with what it includes in place. A whole model that is named twice counts once."""
    distinct: dict[str, ModelFile] = {}
    for file in files:
        distinct.setdefault(os.path.realpath(file.path), file)
    roots = [_Parser(file.name).parse(file.text) for file in distinct.values()]
    for root in roots:
        if root.tag not in _ROOTS:
            root.fail(f"is not the root of an Open-PSA model, which is <{_ROOTS[0]}>.")
    includes = _Includes(files)
    pending = list(roots)
    while pending:
        element = pending.pop()
        includes.expand(element)
        pending += element.children
    return roots


class _Includes:
    """Replaces includes by what they name, up to a limit that also stops a file that includes itself."""

    def __init__(self, files: Sequence[ModelFile]) -> None:
        self._paths = {file.name: file.path for file in files}
        self._whole_models = {os.path.realpath(file.path) for file in files}
        self._count = 0
        self._bytes = 0

    def expand(self, parent: Element) -> None:
        """Replace the includes among an element's children, and those that they bring in directly."""
        pending = parent.children[::-1]
        parent.children = []
        while pending:
            child = pending.pop()
            if child.tag in _INCLUDES:
                pending += reversed(self._included(child, is_at_top=parent.tag in _ROOTS))
            else:
                parent.children.append(child)

    def _included(self, include: Element, is_at_top: bool) -> list[Element]:
        path = _included_path(include, self._paths[include.file].parent)
        if is_at_top and os.path.realpath(path) in self._whole_models:
            return []
        self._paths[str(path)] = path
        self._count += 1
        self._bytes += path.stat().st_size
        if self._count > _MOST_INCLUDES or self._bytes > _MOST_INCLUDED_MEGABYTES * 10**6:
            limits = f"{_MOST_INCLUDES:,} includes or {_MOST_INCLUDED_MEGABYTES} MB"
            include.fail(f"passes the limit of {limits}. Does a file include itself?")
        try:
            root = _Parser(str(path)).parse(read_text(path))
        except FileError as error:
            include.fail(f"cannot be included: {error}")
        if root.tag not in _ROOTS:
            return [root]
        if is_at_top:
            self._whole_models.add(os.path.realpath(path))
        return root.children


def _included_path(include: Element, folder: Path) -> Path:
    """Check an include that stands in a file in ``folder``, and return the file that it names."""
    key = "href" if "href" in include.attributes else _INCLUDES[include.tag]
    include.expect(key, optional=_PLAIN_INCLUDE, children=[0])
    for option, plain in _PLAIN_INCLUDE.items():
        if include.attributes.get(option, plain) != plain:
            include.fail(f"is supported only with {option}={plain!r}, or without that.")
    name = unquote(include.attributes[key]) if key == "href" else include.attributes[key]
    if _ADDRESS.match(name):
        include.fail(f"names the address {shown(name)}. windbn fetches nothing: give the path of a file.")
    path = folder / name.replace("\\", "/")
    if not os.path.isfile(path):
        include.fail(f"names {str(path)!r}, and there is no such file.")
    return Path(os.path.normpath(path))


class _Parser:
    """Builds the elements of one file from expat's events."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._skipped_lines = 0
        self._open = [Element("", {}, file, 0)]  # a holder for the root, and then each element that has not yet ended
        self._expat = expat.ParserCreate()
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = lambda tag: self._open.pop()
        self._expat.CharacterDataHandler = self._characters
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = self._entity
        self._expat.AttlistDeclHandler = self._attribute_list

    def parse(self, text: str) -> Element:
        """Return the root element."""
        body = text.lstrip()  # XML allows nothing before its declaration, but pasted text often has blank lines there
        self._skipped_lines = text.count("\n", 0, len(text) - len(body))
        # Naming a local DTD is harmless, so the name is dropped. With it, expat would let an unknown entity pass.
        body = _LOCAL_DTD.sub(r"\1\2", body, count=1)
        try:
            self._expat.Parse(body, True)
        except expat.ExpatError as error:
            message = f"is not well-formed XML: {expat.ErrorString(error.code)}, at column {error.offset + 1}."
            if len(self._open) > 1:
                message += f" The last open element is <{self._open[-1].tag}>, from line {self._open[-1].line}."
            self._fail(message, error.lineno)
        finally:
            del self._expat  # it refers back to this object, which would keep all of the elements alive
        return self._open[0].children[0]

    def _fail(self, message: str, line: int | None = None) -> NoReturn:
        line = (line or self._expat.CurrentLineNumber) + self._skipped_lines
        raise ModelError([Problem((), message, self._file, line)]) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        stripped = {key: value.strip() for key, value in attributes.items()}
        element = Element(tag, stripped, self._file, self._expat.CurrentLineNumber + self._skipped_lines)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _characters(self, data: str) -> None:
        element = self._open[-1]
        if element.tag == "label":
            element.text += data
        elif data.strip():
            root = self._open[1]
            # XML of any other kind is refused for its root, which says more than this would.
            if root.tag in _ROOTS or root.tag.startswith(("define-", "model-data")):
                self._fail(f"<{element.tag}> holds the text {shown(data.strip())}. Only a <label> may hold text.")

    def _doctype(self, name: str, system: str | None, *_: object) -> None:
        if system:
            self._fail(f"the DOCTYPE names the external entity {shown(system)}. windbn fetches nothing: remove it.")

    def _entity(self, name: str, *_: object) -> None:
        self._fail(f"the XML entity {shown(name)} is refused, since an entity can read other files or fill the memory.")

    def _attribute_list(self, *_: object) -> None:
        self._fail("a DOCTYPE that declares attributes is not supported. Remove it.")
