"""XML as elements that know their file and line. Entities are refused, so nothing is fetched or expanded."""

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

_ROOTS = ("opsa-mef", "open-psa")  # the second is the name in the format's first versions
_MOST_INCLUDES, _MOST_INCLUDED_BYTES = 5000, 50_000_000
_PLAIN_INCLUDE = {"parse": "xml", "xpointer": "xpointer(/opsa-mef/*)"}
_ADDRESS = re.compile(r"[A-Za-z][-+.\w]+:|[/\\]{2}")
_LOCAL_DTD = re.compile(r"""(<!DOCTYPE\s+[-\w]+\s+)SYSTEM(\s*)["'][-\w./ ]*\.dtd["']""")
_INCLUDES = {"include": "file", "xi:include": "href"}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_NOT_SUPPORTED = {
    tag: what
    for what, tags in {
        "event trees": "define-event-tree define-initiating-event define-initiating-event-group define-consequence "
        "define-consequence-group define-rule test-initiating-event test-functional-event",
        "mission phases": "define-alignment",
        "substitutions": "define-substitution",
        "external code": "define-extern-library define-extern-function extern-function",
    }.items()
    for tag in tags.split()
}


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def problem(self, message: str) -> Problem:
        name = f" name={shown(self.attributes['name'])}" if "name" in self.attributes else ""
        return Problem((), f"<{self.tag}{name}> {message}", self.file, self.line)

    def fail(self, message: str) -> NoReturn:
        raise ModelError([self.problem(message)])

    def refuse(self, accepted: Collection[str]) -> NoReturn:
        """Fail because this element does not belong here."""
        if self.tag in _NOT_SUPPORTED:
            self.fail(f"is not supported: windbn reads fault trees, and not {_NOT_SUPPORTED[self.tag]}.")
        self.fail(f"is not supported here.{choices(self.tag, accepted)}")

    def expect(self, *required: str, optional: Collection[str] = (), children: Collection[int] | None = None) -> None:
        """Check the attributes, and if they are given the possible numbers of children."""
        for key in self.attributes:
            if key not in required and key not in optional and not re.match("xmlns|xsi:|xml:", key):
                self.fail(f"has the unknown attribute {key!r}.{choices(key, [*required, *optional])}")
        for key in required:
            if not self.attributes.get(key):
                self.fail(f"needs the attribute {key!r}.")
        if children is not None and len(self.children) not in children:
            wanted = " or ".join(map(str, children))
            self.fail(f"must hold {wanted} element{'' if wanted == '1' else 's'}, not {len(self.children)}.")

    def truth(self) -> bool:
        self.expect("value", children=[0])
        if (value := self.attributes["value"].lower()) not in _TRUTHS:
            self.fail(f"must have the value true or false, not {shown(value)}.")
        return _TRUTHS[value]

    def whole(self, key: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", self.attributes[key]):
            self.fail(f"must have a whole number from 0 up as its {key!r}, not {shown(self.attributes[key])}.")
        return int(self.attributes[key])


def is_xml(text: str) -> bool:
    """Whether a file is XML, and not YAML."""
    return bool(re.match(r"\s*<(?!<)", text))


def read_documents(files: Sequence[tuple[str, Path, str]]) -> list[Element]:
    """The root of each file, with what it includes in place. A whole model that is named twice counts once."""
    distinct = {os.path.realpath(path): (name, path, text) for name, path, text in reversed(files)}
    roots = [_parse(file[2], file[0]) for file in dict.fromkeys(files) if file in distinct.values()]
    for root in roots:
        if root.tag not in _ROOTS:
            root.fail(f"is not the root of an Open-PSA model, which is <{_ROOTS[0]}>.")
    models, paths, count, size = set(distinct), {name: path for name, path, _ in files}, 0, 0
    for parent in _walk(roots):
        pending, parent.children = parent.children[::-1], []
        while pending:
            if (child := pending.pop()).tag not in _INCLUDES:
                parent.children.append(child)
                continue
            path = Path(os.path.normpath(_included(child, paths[child.file].parent)))
            if parent.tag in _ROOTS and os.path.realpath(path) in models:
                continue
            count, size, paths[str(path)] = count + 1, size + path.stat().st_size, path
            if count > _MOST_INCLUDES or size > _MOST_INCLUDED_BYTES:
                child.fail(f"passes the limit of {_MOST_INCLUDES:,} includes or 50 MB. Does a file include itself?")
            try:
                root = _parse(read_text(path), str(path))
            except FileError as error:
                child.fail(f"cannot be included: {error}")
            if root.tag in _ROOTS and parent.tag in _ROOTS:
                models.add(os.path.realpath(path))
            pending += root.children[::-1] if root.tag in _ROOTS else [root]
    return roots


def _walk(roots: list[Element]) -> Iterator[Element]:
    pending = list(roots)
    while pending:
        yield (element := pending.pop())
        pending += element.children


def _included(element: Element, folder: Path) -> Path:
    key = "href" if "href" in element.attributes else _INCLUDES[element.tag]
    element.expect(key, optional=_PLAIN_INCLUDE, children=[0])
    for option, plain in _PLAIN_INCLUDE.items():
        if element.attributes.get(option, plain) != plain:
            element.fail(f"is supported only with {option}={plain!r}, or without that.")
    if _ADDRESS.match(name := unquote(element.attributes[key]) if key == "href" else element.attributes[key]):
        element.fail(f"names the address {shown(name)}. windbn fetches nothing: give the path of a file.")
    if not os.path.isfile(path := folder / name.replace("\\", "/")):
        element.fail(f"names {str(path)!r}, and there is no such file.")
    return path


def _parse(text: str, file: str) -> Element:
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser, top = expat.ParserCreate(), Element("", {}, file, 0)
    path = [top]

    def fail(message: str, line: int | None = None) -> NoReturn:
        raise ModelError([Problem((), message, file, (line or parser.CurrentLineNumber) + skipped)]) from None

    def start(tag: str, attributes: dict[str, str]) -> None:
        values = {key: value.strip() for key, value in attributes.items()}
        path[-1].children.append(element := Element(tag, values, file, parser.CurrentLineNumber + skipped))
        path.append(element)

    def characters(data: str) -> None:
        if path[-1].tag == "label":
            path[-1].text += data
        elif data.strip() and (path[1].tag in _ROOTS or path[1].tag.startswith(("define-", "model-data"))):
            fail(f"<{path[-1].tag}> holds the text {shown(data.strip())}. Only a <label> may hold text.")

    def doctype(name: str, system: str | None, *_: object) -> None:
        if system:
            fail(f"the DOCTYPE names the external entity {shown(system)}. windbn fetches nothing: remove it.")

    def entity(name: str, *_: object) -> None:
        fail(f"the XML entity {shown(name)} is refused, since an entity can read other files or fill the memory.")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.AttlistDeclHandler = lambda *_: fail("a DOCTYPE that declares attributes is not supported. Remove it.")
    try:
        parser.Parse(_LOCAL_DTD.sub(r"\1\2", body, count=1), True)  # without it, an unknown entity is an error
    except expat.ExpatError as error:
        inside = f" The last open element is <{path[-1].tag}>, from line {path[-1].line}." if len(path) > 1 else ""
        fail(
            f"is not well-formed XML: {expat.ErrorString(error.code)}, at column {error.offset + 1}.{inside}",
            error.lineno,
        )
    return top.children[0]
