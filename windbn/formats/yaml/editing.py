"""Changes one value in a model file's text, and leaves its comments and all else as they were written.

The parser tells where each value starts and ends in the text. An edit replaces only that span. New values are written
in braces and brackets (YAML's flow style), which suits a block, a line in braces and JSON alike.
"""

import json
import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from windbn.base.checks import normalized_name
from windbn.base.errors import Place
from windbn.formats.yaml.document import number, parse

_LINE_WIDTH = 96
_DEEPEST_INDENT = 24
_NEEDS_NO_QUOTES = re.compile(r"(?!null$)[a-z_][\w.-]*", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"(?:^|(?<=\s))#.*")


@dataclass(eq=False)
class _Span:
    """Where a value stands in the text.

    Attributes:
        event: The parser's event with which the value starts.
        start: The index of its first character.
        end: The index after its last character.
        children: A list's items, or a mapping's keys and values in turn.
    """

    event: Any
    start: int
    end: int
    children: list["_Span"] = field(default_factory=list)

    @property
    def is_alias(self) -> bool:
        return isinstance(self.event, yaml.AliasEvent)

    @property
    def scalar(self) -> str:
        """The text of a scalar, or nothing for any other value."""
        return self.event.value if isinstance(self.event, yaml.ScalarEvent) else ""

    @property
    def indent(self) -> str:
        """Spaces up to the column at which the value starts."""
        return " " * self.event.start_mark.column

    def walk(self) -> Iterator["_Span"]:
        """Yield this value and all within it, in the text's order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def entries(self) -> Iterator["_Entry"]:
        """Yield a mapping's own entries, and then those that it merges with ``<<``."""
        if isinstance(self.event, yaml.SequenceStartEvent):  # a list of mappings that are merged
            for child in self.children:
                yield from child.entries()
            return
        keys, values = self.children[::2], self.children[1::2]
        own = [_Entry(self, key, value) for key, value in zip(keys, values, strict=True)]
        yield from own
        for entry in own:
            if entry.key.scalar == "<<":
                yield from entry.value.entries()

    def find(self, key: str | int) -> "_Entry | None":
        """Return the entry under a key, or at a position in a list."""
        if isinstance(key, int):
            return _Entry(self, self.children[key], self.children[key])
        return next(
            (entry for entry in self.entries() if normalized_name(entry.key.scalar) == normalized_name(key)), None
        )


class _Entry(NamedTuple):
    """A key and its value, with the mapping that holds them."""

    holder: _Span
    key: _Span
    value: _Span


def edited(text: str, place: Place, value: Any) -> str:
    """Return a model file's text with one value set or removed.

    Args:
        text: YAML or JSON.
        place: The keys that lead to the value. All but the last must exist.
        value: Text, a number, or lists and dictionaries of those. None removes the key.
    """
    text = _without_shared_values(text, place)
    mapping = _spans(text)
    is_json = text[mapping.start] == "{"
    if place[:-1]:
        mapping = _entry_at(mapping, place[:-1]).value
    entry = mapping.find(place[-1])
    if value is None:
        # Once the key has gone, a merged one of the same name may show through. So look again.
        return edited(_removed(text, entry), place, None) if entry else text
    if entry is None:
        return _appended(text, mapping, place[-1], value, is_json)
    new = f": {_wrapped(value, is_json, entry.key.indent)}"
    return _replaced(text, entry.key.end, entry.value.end, new, entry.value)


def renamed(text: str, place: Place, new_key: str) -> str:
    """Return a model file's text with another name for the last key of a place. What refers to that key stays."""
    text = _without_shared_values(text, place)
    mapping = _spans(text)
    is_json = text[mapping.start] == "{"
    key = _entry_at(mapping, place).key
    return text[: key.start] + _flow(new_key, is_json) + text[key.end :]


def _entry_at(mapping: _Span, place: Place) -> _Entry:
    """Return the entry at a place, all of whose keys must exist."""
    entry = mapping.find(place[0])
    if entry is None:
        raise KeyError(place[0])
    return _entry_at(entry.value, place[1:]) if place[1:] else entry


def _spans(text: str) -> _Span:
    """Return the span of the whole document."""
    stack = [_Span(None, 0, 0)]
    event: Any
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        start, end = event.start_mark.index, event.end_mark.index
        if isinstance(event, yaml.NodeEvent):
            span = _Span(event, start, start + len(text[start:end].rstrip()))
            stack[-1].children.append(span)
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append(span)
        elif isinstance(event, yaml.CollectionEndEvent):
            span = stack.pop()  # a block's own end lies after the comments that follow it
            span.end = end if span.event.flow_style else span.children[-1].end
    return stack[0].children[0]


def _without_shared_values(text: str, place: Place) -> str:
    """Write out each alias that a change at the place would reach through, or that it would change too."""
    while alias := _first_affected_alias(_spans(text), place):
        text = text[: alias.start] + _flow(_value_of(alias, text), is_json=False) + text[alias.end :]
    return text


def _first_affected_alias(root: _Span, place: Place) -> _Span | None:
    affected = _on_the_way(root, place)
    anchors: dict[str | None, _Span] = {}
    for span in root.walk():
        if not span.is_alias:
            anchors[span.event.anchor] = span
        elif span in affected or anchors[span.event.anchor] in affected:
            return span
    return None


def _on_the_way(root: _Span, place: Place) -> set[_Span]:
    """Return the values that lead to a place, with what they merge, and all that is at the place."""
    reached: set[_Span] = set()
    span = root
    for key in place:
        reached.add(span)
        for entry in span.entries():
            if entry.key.scalar == "<<":
                reached.update([entry.value, *entry.value.children])
        step = None if span.is_alias else span.find(key)
        if step is None:
            return reached
        span = step.value
    return reached.union(span.walk())


def _value_of(alias: _Span, text: str) -> Any:
    """Return what an alias stands for. It is wrapped in a key that nothing else has, and sought in the parsed text."""
    marker = "alias" * (1 + text.count("alias"))
    wrapped = f"{{{marker}: {text[alias.start : alias.end]} }}"
    document, _ = parse(text[: alias.start] + wrapped + text[alias.end :])
    pending = [document]
    while True:
        value = pending.pop()
        if isinstance(value, dict):
            if marker in value:
                return value[marker]
            pending += value.values()
        elif isinstance(value, list):
            pending += value


def _appended(text: str, mapping: _Span, key: str | int, value: Any, is_json: bool) -> str:
    """Return the text with a new last entry in a mapping."""
    indent, end = mapping.children[0].indent, mapping.children[-1].end
    entry = f"{_flow(key, is_json)}: {_wrapped(value, is_json, indent)}"
    if mapping.event.flow_style:
        return f"{text[:end]}, {entry}{text[end:]}"
    end = _line_end(text, end)  # after any comment on that line
    return f"{text[:end]}\n{indent}{entry}{text[end:]}"


def _removed(text: str, entry: _Entry) -> str:
    """Return the text without an entry."""
    holder, key, value = entry
    siblings = holder.children
    position = siblings.index(key)
    is_only_entry = len(siblings) == 2
    if holder.event.flow_style:  # one comma goes with it: the one before it, or if it is the first, the one after
        if position > 0:
            return _replaced(text, siblings[position - 1].end, value.end, "", value)
        return _replaced(text, key.start, value.end if is_only_entry else siblings[2].start, "", value)

    text = _replaced(text, key.start, value.end, "{}" if is_only_entry else "", value)
    line_start, line_end = _line_start(text, key.start), _line_end(text, key.start)
    if text[line_start:line_end].strip():  # a comment is left on the line
        return text[: key.start] + text[key.start :].lstrip(" ")
    return text[:line_start] + text[line_end + 1 :]


def _replaced(text: str, start: int, end: int, new: str, old: _Span) -> str:
    """Return the text with ``new`` in place of a range that holds the ``old`` value.

    Comments within the range move above the line on which it starts.
    """
    masked = text[start:end]  # with each scalar blanked out, since a "#" in one starts no comment
    for span in old.walk():
        if isinstance(span.event, yaml.ScalarEvent):
            masked = masked[: span.start - start] + "x" * (span.end - span.start) + masked[span.end - start :]
    line_start = _line_start(text, start)
    rest = text[line_start:]
    indent = " " * (len(rest) - len(rest.lstrip(" ")))
    comments = "".join(f"{indent}{comment}\n" for comment in _COMMENT.findall(masked))
    return text[:line_start] + comments + text[line_start:start] + new + text[end:]


def _line_start(text: str, position: int) -> int:
    return text.rfind("\n", 0, position) + 1


def _line_end(text: str, position: int) -> int:
    return (text + "\n").index("\n", position)


def _wrapped(value: Any, is_json: bool, indent: str) -> str:
    """Return a value in flow style, over several lines if it is long. ``indent`` is that of its key."""
    lines = textwrap.wrap(_flow(value, is_json), _LINE_WIDTH, break_on_hyphens=False, break_long_words=False)
    return f"\n{indent[:_DEEPEST_INDENT]}  ".join(lines)


def _flow(value: Any, is_json: bool) -> str:
    """Return a value on one line, in braces and brackets. Outside JSON, text has quotes only where it needs them."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key, is_json)}: {_flow(item, is_json)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_flow(item, is_json) for item in value) + "]"
    if isinstance(value, str) and not is_json:
        spells_a_number = not isinstance(number(value), str)  # as do those in an alias that is written out
        if spells_a_number or _NEEDS_NO_QUOTES.fullmatch(value):
            return value
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False)
