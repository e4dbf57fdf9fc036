"""A farm's numbers by dotted path, and copies of the farm with other values.

This adds the farm's own sections to ``model.paths``, which also serves the numbers of the turbine's fault tree.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from windbn.base.errors import Place, nearest
from windbn.farm.model.farm import Farm
from windbn.farm.model.intensities import INTENSITIES
from windbn.farm.model.plan import read_farm
from windbn.farm.model.records import Section, readers_of
from windbn.model import shapes
from windbn.model.distributions import Family
from windbn.model.editing import changed, numbers_in
from windbn.model.paths import Number, PathFinder, Paths, dotted

_TREE = ("turbine", "model")
_INTENSITY_KEYS: dict[type, str] = {kind: key for key, kind in INTENSITIES.items()}


class FarmPaths(PathFinder):
    """The numbers of a farm, whether they are written or left to their defaults.

    A path may leave out any keys but its last, as in ``ctv.count``, and ``technicians`` means ``technicians.count``.
    A path that fits none of the farm's own numbers is sought in its fault tree.

    Attributes:
        plan: The checked farm.
    """

    def __init__(self, farm: Farm) -> None:
        self.plan = read_farm(farm)
        self._written = _without_shorthand(farm.written(), self.plan)
        self._numbers = [
            Number(found.place, found.value, found.is_other_way) for found in numbers_in(_plain_numbers(self.plan))
        ]
        self._tree: Paths | None = None
        if self.plan.turbine:
            self._tree = Paths(self._written["turbine"]["model"], self.plan.turbine.model)

    def matches(self, text: str) -> list[Number]:
        exact = [each for each in self._numbers if _is_whole_path(text, dotted(each.place))]
        own = exact or [each for each in self._numbers if _is_short_for(text, dotted(each.place))]
        if own or not self._tree:
            return own
        in_tree = self._tree.matches(text.removeprefix("turbine.").removeprefix("model."))
        return [replace(each, place=(*_TREE, *each.place)) for each in in_tree]

    def advice(self, text: str) -> str:
        whole_paths = {}  # under themselves, and without their section, which users often leave out
        for number in self._numbers:
            path = dotted(number.place)
            whole_paths[path] = whole_paths[path.partition(".")[2]] = path
        meant = nearest(text, whole_paths)
        rule = "A path is the keys that lead to a number in the file."
        return f"Did you mean {whole_paths[meant]!r}? {rule}" if meant else rule

    def with_values(self, values: Mapping[Place, float]) -> Farm:
        """Return a copy of the farm with other numbers at these places.

        Raises:
            ModelError: If a distribution, factor or group refuses a value. ``read_farm`` checks the others.
        """
        changes: dict[Place, object] = {}
        in_tree = {}
        for place, value in values.items():
            if place[: len(_TREE)] == _TREE:
                in_tree[place[len(_TREE) :]] = value
            else:
                changes[place] = value
        if self._tree and in_tree:
            changes[_TREE] = self._tree.with_values(in_tree)
        return Farm(**changed(self._written, changes))


def _is_whole_path(text: str, path: str) -> bool:
    return text in (path, path.removesuffix(".count"))


def _is_short_for(text: str, path: str) -> bool:
    """Return whether the text has the path's last key, after any of its other keys in their order."""
    words, keys = text.split("."), path.split(".")
    keys_left = iter(keys)  # each search for a word goes on from where the last one ended
    return words[-1] == keys[-1] and all(word in keys_left for word in words)


def _plain_numbers(checked: object) -> Any:
    """Return the numbers of a plan or a part of it, in plain mappings and lists that are nested as a file's are.

    A number that has no default and was not given is NaN. All that holds no number of the farm's own becomes None.
    """
    if isinstance(checked, Section):
        numbers = {}
        for name, reader in readers_of(type(checked)).items():
            value = getattr(checked, name)
            is_unset_number = value is None and isinstance(reader.shape, shapes.Number)
            numbers[name] = math.nan if is_unset_number else _plain_numbers(value)
        intensity = _INTENSITY_KEYS.get(type(checked))
        return {intensity: numbers} if intensity else numbers
    if isinstance(checked, Mapping):
        return {name: _plain_numbers(item) for name, item in checked.items()}
    if isinstance(checked, tuple):
        return [_plain_numbers(item) for item in checked]
    return checked if isinstance(checked, int | float | Family) else None


def _without_shorthand(written: Any, checked: object) -> Any:
    """Return what the user wrote, spelt out so that each number of the ``checked`` value has its place in it."""
    if type(checked) in _INTENSITY_KEYS or isinstance(checked, Family):
        return _plain_numbers(checked)
    if isinstance(checked, Section) and written is None:  # a name alone, such as a vessel with all its defaults
        return {}
    if isinstance(checked, Section) and checked.shorthand and not isinstance(written, Mapping):
        written = {checked.shorthand: written}
    if not isinstance(written, Mapping):
        return written
    checked_items = checked if isinstance(checked, Mapping) else vars(checked)
    return {str(key): _without_shorthand(item, checked_items.get(str(key))) for key, item in written.items()}
