"""Parses YAML text into mappings, lists and strings that know their lines.

Every scalar stays text, and the reader of the model converts those that should be numbers. So ``no``, ``1.10`` and
``007`` are names where a name belongs. Tags are never acted on.
"""

import json
import re
from dataclasses import dataclass
from typing import Any

import yaml

from windbn.base.checks import normalized_name
from windbn.base.errors import LimitError, ModelError, Place, Problem
from windbn.base.limits import MAX_NODES

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "null", "map", "seq"))}
_TAGGED_EVENTS = (yaml.ScalarEvent, yaml.CollectionStartEvent)
_MOST_VALUES = 50 * MAX_NODES  # a few aliases of aliases could otherwise fill the memory
_DEEPEST = 50
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_FLOAT = re.compile(rf"[-+]?(?:(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|\.?inf|\.?nan)", re.IGNORECASE)
_SURROGATE_PAIR = re.compile(r"\\\\|(\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2})")
"""Two escapes that spell one character. An escaped backslash matches too, so that it starts no such pair."""
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_ODD_SPACES = re.compile("^ *[\u00a0\u2000-\u200a\u202f\u3000]|:[\u00a0\u2000-\u200a\u202f\u3000]")


class Map(dict[str, Any]):
    """A mapping, with the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str | int, int] = {}


class List(list[Any]):
    """A list, with the line of each item."""

    def __init__(self) -> None:
        self.lines: dict[str | int, int] = {}


def number(value: Any) -> Any:
    """Return the number that a scalar spells. Anything else comes back as it is, for the model's checks to name."""
    if isinstance(value, str):
        if _INTEGER.fullmatch(value):
            return int(value)
        if _FLOAT.fullmatch(value):
            return float(re.sub(r"\.(?=inf|nan)", "", value.lower()))  # YAML writes .inf and .nan
    return value


def line_of(document: Any, place: Place) -> int | None:
    """Return the line of the value at ``place``, or of the nearest one that holds it."""
    line = None
    for key in place:
        if not isinstance(document, Map | List) or key not in document.lines:
            break
        line, document = document.lines[key], document[key]  # type: ignore[index]
    return line


@dataclass
class _Open:
    """A mapping or list whose end has not been reached.

    Attributes:
        value: What it holds so far.
        anchor: The name by which aliases will refer to it.
        line: The line on which it starts.
        count_before: The number of values in the document before it.
        key: In a mapping, the key whose value comes next. None if a key comes next.
        key_line: The line of that key.
        merged: The values of its ``<<`` keys.
    """

    value: Map | List
    anchor: str | None
    line: int
    count_before: int
    key: str | None = None
    key_line: int = 0
    merged: tuple[Any, ...] = ()


def parse(text: str) -> tuple[Any, list[Problem]]:
    """Return the document in a text, and a problem for each key that a mapping has twice.

    Raises:
        ModelError: If the text is not YAML, or uses a part of YAML that a model file may not.
        LimitError: If its aliases would expand to too many values.
    """
    builder = _Builder()
    if text.lstrip().startswith("{"):  # JSON spells a rare character as two escapes, which the parser does not join
        text = _SURROGATE_PAIR.sub(_joined, text)
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            builder.take(event)
    except yaml.YAMLError as error:
        raise ModelError([*builder.problems, *odd_spaces(text), _syntax_problem(error, text)]) from None
    return builder.root, builder.problems


def _joined(match: re.Match[str]) -> str:
    pair = match[1]
    return json.loads(f'"{pair}"') if pair else match[0]


def odd_spaces(text: str) -> list[Problem]:
    """Return a problem for the first line with a space that YAML does not count as one, as pasted text may have."""
    for line, content in enumerate(text.split("\n"), start=1):
        if _ODD_SPACES.search(content.partition("#")[0]):
            return [Problem((), "has a non-breaking or wide space. Replace each with a plain space.", line=line)]
    return []


def _syntax_problem(error: yaml.YAMLError, text: str) -> Problem:
    """Return the parser's error as a problem, with advice on its likeliest cause."""
    if not isinstance(error, yaml.MarkedYAMLError) or not error.problem_mark:
        control = _CONTROL.search(text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        return Problem((), "is not valid YAML: it holds a control character.", line=line)
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    message = f"is not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line + 1 != line:
        message += f", {error.context} that starts on line {error.context_mark.line + 1}"
    if lines[line - 1].startswith("```"):
        return Problem((), "is a Markdown fence, not YAML. Remove this line, and the fence at the end.", line=line)
    if "\t" in lines[line - 1]:
        return Problem((), f"{message}. Use spaces, not tabs.", line=line)
    return Problem((), f"{message}. Check indents and brackets, and quote any name with : , # [ or {{.", line=line)


class _Builder:
    """Builds the document from the parser's events, without recursion. An alias shares its anchor's value."""

    def __init__(self) -> None:
        self.root: Any = None
        self.problems: list[Problem] = []
        self.stack: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int]] = {}  # each one's value, and the number of values in that
        self.spellings: dict[str, str] = {}  # the first of the ways in which Unicode can write one text
        self.count = 0  # of values, with aliases expanded

    def take(self, event: Any) -> None:
        """Add the parser's next event to the document."""
        line = event.start_mark.line + 1
        if isinstance(event, _TAGGED_EVENTS) and event.tag not in _PLAIN_TAGS:
            raise _fault(line, f"the tag {event.tag!r} is not supported. A model file holds only plain values.")
        if isinstance(event, yaml.ScalarEvent):
            self._count(1, line)
            value = self.spellings.setdefault(normalized_name(event.value), event.value)
            is_null = not event.style and event.value in _NULLS
            if event.anchor:
                self.anchors[event.anchor] = value, 1
            self._add(value, line, is_unquoted=not event.style, is_null=is_null)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.stack) == _DEEPEST:
                raise _fault(line, f"values are nested more than {_DEEPEST} deep. List each gate under 'gates'.")
            empty = Map() if isinstance(event, yaml.MappingStartEvent) else List()
            self.stack.append(_Open(empty, event.anchor, line, self.count))
            self._count(1, line)
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close(self.stack.pop())
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise _fault(line, f"the alias *{event.anchor} has no complete anchor &{event.anchor} before it.")
            value, size = self.anchors[event.anchor]
            self._count(size, line)
            self._add(value, line)

    def _count(self, values: int, line: int) -> None:
        self.count += values
        if self.count > _MOST_VALUES:
            raise LimitError(
                f"line {line}: with its aliases expanded the file holds over {_MOST_VALUES:,} values, "
                f"which is more than the limit of {MAX_NODES:,} nodes allows."
            )

    def _close(self, closed: _Open) -> None:
        """Finish a mapping or list. A mapping gains those merged keys that it does not have itself."""
        for source in closed.merged:
            if not isinstance(source, Map) or not isinstance(closed.value, Map):
                raise _fault(closed.line, "'<<' merges a mapping, or a list of mappings.")
            for key in source:
                if key not in closed.value:
                    closed.value[key], closed.value.lines[key] = source[key], source.lines[key]
        if closed.anchor:
            self.anchors[closed.anchor] = closed.value, self.count - closed.count_before
        self._add(closed.value, closed.line)

    def _add(self, value: Any, line: int, *, is_unquoted: bool = False, is_null: bool = False) -> None:
        """Put a finished value where it belongs: at the root, in a list, or in a mapping as a key or its value."""
        if not self.stack:
            if self.root is not None and not is_null:
                raise _fault(line, "a second document starts here. A file holds one model.")
            if not is_null:
                self.root = value
            return
        parent = self.stack[-1]
        if isinstance(parent.value, List):
            parent.value.lines[len(parent.value)] = line
            parent.value.append(value)
        elif parent.key is None:
            if not isinstance(value, str):
                raise _fault(line, "a key must be a name, not a list or a mapping.")
            parent.key = _MERGE if is_unquoted and value == "<<" else value
            parent.key_line = line
        else:
            self._set(parent, parent.value, parent.key, None if is_null else value)
            parent.key = None

    def _set(self, parent: _Open, mapping: Map, key: str, value: Any) -> None:
        if key is _MERGE:
            parent.merged += tuple(value) if isinstance(value, List) else (value,)
        elif key in mapping:
            place = tuple(len(each.value) if each.key is None else each.key for each in self.stack[:-1])
            message = f"duplicate key {key!r}. It is also on line {mapping.lines[key]}."
            self.problems.append(Problem(place, message, line=parent.key_line))
        else:
            mapping[key], mapping.lines[key] = value, parent.key_line


class _MergeKey(str):
    """An unquoted ``<<``, as opposed to a name that is spelt the same."""


_MERGE = _MergeKey("<<")


def _fault(line: int, message: str) -> ModelError:
    return ModelError([Problem((), message, line=line)])
