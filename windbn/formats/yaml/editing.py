"""Changes to a model file's text that leave its comments, and all else, as they were written."""

import json
import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from windbn.base.checks import composed
from windbn.base.errors import Place
from windbn.formats.yaml.document import number, parse

_WIDTH, _DEEPEST = 96, 24
_WORD = re.compile(r"(?!null$)[a-z_][\w.-]*", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"(?:^|(?<=\s))#.*")


@dataclass
class _Node:
    """A value's span in the text. A mapping's ``children`` are its keys and values in turn."""

    event: Any
    start: int
    end: int
    children: list["_Node"] = field(default_factory=list)

    def walk(self) -> Iterator["_Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def entries(self) -> Iterator[tuple["_Node", "_Node", "_Node"]]:
        """Each holder, key and value of a mapping, its own first, and then those that it merges."""
        if isinstance(self.event, yaml.SequenceStartEvent):
            for child in self.children:
                yield from child.entries()
            return
        pairs = list(zip(self.children[::2], self.children[1::2], strict=True))
        yield from ((self, key, value) for key, value in pairs)
        for key, value in pairs:
            if getattr(key.event, "value", None) == "<<":
                yield from value.entries()

    def find(self, key: str | int) -> tuple["_Node", "_Node", "_Node"] | None:
        if isinstance(key, int):
            return self, self.children[key], self.children[key]
        return next(
            (each for each in self.entries() if composed(getattr(each[1].event, "value", "")) == composed(key)), None
        )


def edited(text: str, place: Place, value: Any) -> str:
    """The text with this plain value at ``place``, or with None, without that key. The key's mapping must exist."""
    text = _unshared(text, place)
    holder = _nodes(text)
    is_json = text[holder.start] == "{"
    for key in place[:-1]:
        holder = holder.find(key)[2]  # type: ignore[index]
    found = holder.find(place[-1])
    if value is None:
        return edited(_removed(text, *found), place, None) if found else text  # a merged key may now show through
    if found is None:
        last, indent = holder.children[-1], " " * holder.children[0].event.start_mark.column
        entry = f"{_flow(place[-1], is_json)}: {_wrapped(value, is_json, indent)}"
        if holder.event.flow_style:
            return f"{text[: last.end]}, {entry}{text[last.end :]}"
        end = _line_end(text, last.end)
        return f"{text[:end]}\n{indent}{entry}{text[end:]}"
    _, name, old = found
    indent = " " * name.event.start_mark.column
    return _replaced(text, name.end, old.end, f": {_wrapped(value, is_json, indent)}", old)


def _nodes(text: str) -> _Node:
    stack = [_Node(None, 0, 0)]
    event: Any
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        start, end = event.start_mark.index, event.end_mark.index
        if isinstance(event, yaml.NodeEvent):
            end = start + len(text[start:end].rstrip())
            stack[-1].children.append(node := _Node(event, start, end))
            stack += [node] * isinstance(event, yaml.CollectionStartEvent)
        elif isinstance(event, yaml.CollectionEndEvent):
            node = stack.pop()  # a block's own end lies after the comments that follow it
            node.end = end if node.event.flow_style else node.children[-1].end
    return stack[0].children[0]


def _unshared(text: str, place: Place) -> str:
    """Write out each alias that the change would reach through, or that it would change too."""
    while True:
        root = _nodes(text)
        reached, node = [], root
        for key in place:
            merges = [value for _, name, value in node.entries() if getattr(name.event, "value", None) == "<<"]
            reached += [node, *merges, *(each for merge in merges for each in merge.children)]
            if isinstance(node.event, yaml.AliasEvent) or not (found := node.find(key)):
                break
            node = found[2]
        else:
            reached += node.walk()
        touched = set(map(id, reached))
        anchors: dict[str | None, _Node] = {}
        for each in root.walk():
            if not isinstance(each.event, yaml.AliasEvent):
                anchors[each.event.anchor] = each
            elif id(each) in touched or id(anchors[each.event.anchor]) in touched:
                text = f"{text[: each.start]}{_flow(_value_at(text, each), False)}{text[each.end :]}"
                break
        else:
            return text


def _value_at(text: str, alias: _Node) -> Any:
    """What an alias stands for, found by wrapping it in a key that nothing else has."""
    key = "alias" * (1 + text.count("alias"))
    pending = [parse(f"{text[: alias.start]}{{{key}: {text[alias.start : alias.end]} }}{text[alias.end :]}")[0]]
    while not (isinstance(value := pending.pop(), dict) and key in value):
        pending += value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return value[key]


def _removed(text: str, holder: _Node, key: _Node, value: _Node) -> str:
    siblings = holder.children
    position = next(at for at, each in enumerate(siblings) if each is key)
    if holder.event.flow_style and position:
        return _replaced(text, siblings[position - 1].end, value.end, "", value)
    if holder.event.flow_style:
        return _replaced(text, key.start, siblings[2].start if siblings[2:] else value.end, "", value)
    text = _replaced(text, key.start, value.end, "{}" * (len(siblings) == 2), value)
    start, end = text.rfind("\n", 0, key.start) + 1, _line_end(text, key.start)
    if text[start:end].strip():
        return text[: key.start] + text[key.start :].lstrip(" ")
    return text[:start] + text[end + 1 :]


def _replaced(text: str, start: int, end: int, new: str, old: _Node) -> str:
    """Comments within the old span move above the line on which it began."""
    bare = text[start:end]
    for each in old.walk():
        if isinstance(each.event, yaml.ScalarEvent):
            bare = bare[: each.start - start] + "x" * (each.end - each.start) + bare[each.end - start :]
    line = text.rfind("\n", 0, start) + 1
    indent = re.match(" *", text[line:])[0]  # type: ignore[index]
    comments = "".join(f"{indent}{comment}\n" for comment in _COMMENT.findall(bare))
    return text[:line] + comments + text[line:start] + new + text[end:]


def _line_end(text: str, position: int) -> int:
    return (text + "\n").index("\n", position)


def _wrapped(value: Any, is_json: bool, indent: str) -> str:
    lines = textwrap.wrap(_flow(value, is_json), _WIDTH, break_on_hyphens=False, break_long_words=False)
    return f"\n{indent[:_DEEPEST]}  ".join(lines)


def _flow(value: Any, is_json: bool) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key, is_json)}: {_flow(item, is_json)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_flow(item, is_json) for item in value) + "]"
    if isinstance(value, str) and not is_json and (_WORD.fullmatch(value) or number(value) is not value):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False)
