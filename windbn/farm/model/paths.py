"""A farm's numbers by dotted path, and copies of the farm with other values."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from windbn.base.checks import composed, is_list
from windbn.base.errors import ArgumentError, Place, nearest, shown
from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import INTENSITIES
from windbn.farm.model.plan import read_farm
from windbn.model.distributions import Family
from windbn.model.editing import changed, numbers_in
from windbn.model.paths import Paths
from windbn.model.tree import FaultTree

_TREE = ("turbine", "model")


class FarmPaths:
    """A path may leave out any keys but its last, as in ``ctv.count``. The number need not be written."""

    def __init__(self, farm: Farm) -> None:
        self.plan = read_farm(farm)
        self._written = _in_full(farm.written(), self.plan)
        self._places = list(_places(self.plan, ()))
        turbine = self.plan.turbine
        self._tree = Paths(self._written["turbine"]["model"], turbine.model) if turbine else None

    def find(self, path: object) -> Place:
        text = composed(str(path)).strip().replace("[", ".").replace("]", "")
        found = [place for place in self._places if text in (_spelt(place), _spelt(place).removesuffix(".count"))]
        found = found or [place for place in self._places if _fits(text, _spelt(place))]
        if len(found) > 1:
            raise ArgumentError(f"the path {shown(path)} may mean {' or '.join(map(_spelt, found[:8]))}.")
        if found:
            return found[0]
        try:
            if self._tree:
                return (*_TREE, *self._tree.find(text.removeprefix("turbine.").removeprefix("model.")).place)
        except ArgumentError as error:
            if "unknown path" not in str(error):
                raise
        names = [_spelt(place) for place in self._places]
        short = {".".join(name.split(".")[start:]): name for name in names for start in (0, 1)}
        hint = f" Did you mean {short[meant]!r}?" if (meant := nearest(text, short)) else ""
        raise ArgumentError(f"unknown path {shown(path)}.{hint} A path is the keys that lead to a number in the file.")

    def with_values(self, values: Mapping[Place, float]) -> Farm:
        written = self._written
        if self._tree and (inner := {place[2:]: value for place, value in values.items() if place[:2] == _TREE}):
            written = _put(written, {_TREE: self._tree.with_values(inner)})
        return Farm(**_put(written, {p: v for p, v in values.items() if p[:2] != _TREE}))


def _spelt(place: Place) -> str:
    return composed(".".join(str(key + 1) if isinstance(key, int) else key for key in place))


def _fits(text: str, whole: str) -> bool:
    words, keys = text.split("."), iter(whole.split("."))
    return words[-1] == whole.rpartition(".")[2] and all(word in keys for word in words)


def _children(checked: Any) -> dict[Any, Any]:
    if is_dataclass(checked):
        found = {each.name: getattr(checked, each.name) for each in fields(checked)}
        kind = next((key for key, each in INTENSITIES.items() if isinstance(checked, each)), None)
        return {kind: found} if kind else found
    return dict(checked) if isinstance(checked, Mapping) else dict(enumerate(checked)) if is_list(checked) else {}


def _places(checked: Any, place: Place) -> Iterator[Place]:
    if isinstance(checked, Family):
        yield from (each for each, _, _ in numbers_in(checked, place))
    elif isinstance(checked, int | float) and not isinstance(checked, bool):
        yield place
    elif not isinstance(checked, FaultTree) and place[-1:] != ("distribution",):
        optional = (
            [each.name for each in fields(checked) if each.metadata["is_number"]] if is_dataclass(checked) else []
        )
        for key, child in _children(checked).items():
            yield from [(*place, key)] if child is None and key in optional else _places(child, (*place, key))


def _in_full(written: Any, checked: Any) -> Any:
    """With no shorthand, so that each checked number has its place."""
    if isinstance(checked, tuple(INTENSITIES.values())):
        return _children(checked)
    if (shorthand := getattr(checked, "shorthand", None)) and not isinstance(written, Mapping):
        written = {shorthand: written}
    if not isinstance(written, Mapping):
        return written
    children = _children(checked)
    return {str(key): _in_full(item, children.get(str(key))) for key, item in written.items()}


def _put(written: Any, values: Mapping[Place, Any]) -> Any:
    if () in values:
        return values[()]
    if isinstance(written, Family):
        return changed(written, values)
    items = dict(written) if isinstance(written, Mapping) else _children(written)
    for key in {place[0] for place in values}:
        items[key] = _put(items.get(key), {place[1:]: value for place, value in values.items() if place[0] == key})
    return list(items.values()) if is_list(written) else items
