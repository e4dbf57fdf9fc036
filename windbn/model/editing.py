"""The numbers inside a model's values, and copies of those values with other numbers.

A value is any nesting of mappings, lists, dataclasses and distributions. A number's *place* is the keys and positions
that lead to it, as they would in a model file. ``model.paths`` gives these places the names that a user types.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from windbn.base.arrays import Array
from windbn.base.checks import POSITIVE, PROBABILITY, Problems, is_list
from windbn.base.errors import ModelError, Place
from windbn.base.units import parse_time
from windbn.model.distributions import Family
from windbn.model.environment import Factor
from windbn.model.families import Exponential, Gamma, Lognormal, Weibull
from windbn.model.scipy_distributions import Scipy

Changes = Mapping[Place, Any]
"""New values, by their places inside a value."""

_SHAPE_PARAMETERS = ("shape", "sigma")  # every other parameter of a family that has other ways sets its size


@dataclass(frozen=True)
class Found:
    """A number inside a value.

    Attributes:
        place: The keys and positions that lead to it.
        value: The number.
        is_other_way: Whether it is not written, and is only another way to give a distribution, as a Weibull's mean is.
    """

    place: Place
    value: float
    is_other_way: bool = False


def numbers_in(value: object, time_unit: str | None = None) -> Iterator[Found]:
    """Yield every number inside a value.

    A prior that is a list of draws counts as one number, its mean. A time in a case's condition may be text, such as
    ``20y``, and is given in ``time_unit``.
    """
    return _numbers_at((), value, time_unit)


def _numbers_at(place: Place, value: Any, time_unit: str | None) -> Iterator[Found]:
    if isinstance(value, Family):
        for name, number in value.written().items():
            yield Found((*place, value.key, name), number)
        for name, number in _other_ways(value).items():
            yield Found((*place, value.key, name), number, is_other_way=True)
    elif _is_scipy(value):
        arguments = {"loc": 0.0, "scale": 1.0} | dict(Scipy.of(value).arguments)
        for name, number in arguments.items():
            yield Found((*place, "scipy", name), number)
    elif is_list(value) and _is_below(place, "uncertainty", depth=1):
        yield Found((*place, "mean"), float(np.mean(list(value))))
    elif isinstance(value, Real) and not isinstance(value, bool):
        yield Found(place, float(value))
    elif isinstance(value, str) and _is_below(place, "when", depth=2):
        yield Found(place, parse_time(value, time_unit))
    elif isinstance(value, Mapping) or not _is_below(place, "when", depth=1):  # a list there names bands, even "1"
        for key, item in _items(value).items():
            yield from _numbers_at((*place, key), item, time_unit)


def _is_below(place: Place, key: str, depth: int) -> bool:
    """Return whether a place is ``key`` followed by exactly ``depth`` more keys."""
    return len(place) > depth and place[-depth - 1] == key


def _is_scipy(value: object) -> bool:
    """Return whether a value is a frozen distribution of scipy's, without importing ``scipy.stats`` to ask."""
    return hasattr(value, "dist")


def _band_shares(value: object) -> dict[str, float]:
    """Return the probability of each band of a factor that gives them. For any other value there are none."""
    if isinstance(value, Factor) and value.probabilities is not None:
        return dict(zip(value.bands, value.probabilities, strict=True))
    return {}


def _items(value: Any) -> dict[Any, Any]:
    """Return what a value holds, by key or position."""
    shares = _band_shares(value)
    if shares:
        return {"probabilities": shares}
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): item for key, item in value.items()}
    if is_list(value):
        return dict(enumerate(value))
    return {}


def _other_ways(family: Family) -> dict[str, float]:
    """Return the numbers that could set a family's size in place of its written parameters, such as its mean."""
    if not isinstance(family, Exponential | Weibull | Gamma | Lognormal):
        return {}
    with np.errstate(all="ignore"):
        ways = family.parameters() | {"mean": float(family.mean_life())}
    return {name: value for name, value in ways.items() if name not in family.written()}


def own_parameters(family: Any, changes: Mapping[str, float | Array]) -> dict[str, Any]:
    """Return the parameters that a family is written with, after some changes. The changes may be arrays.

    A new ``mean`` or ``median`` moves the scale, once any new shape has been set.

    Raises:
        ModelError: If two of the changes set the size.
    """
    other_ways = _other_ways(family)
    if other_ways.keys().isdisjoint(changes):
        return family.written() | dict(changes)
    sizes = [name for name in changes if name not in _SHAPE_PARAMETERS]
    if len(sizes) > 1:
        raise ModelError(f"{sizes[0]!r} and {sizes[1]!r} both set the size of this distribution. Vary one of them.")
    if isinstance(family, Exponential):  # it can be written with either its rate or its mean
        return dict(changes)

    (size,) = sizes
    own = family.written() | {name: value for name, value in changes.items() if name not in other_ways}
    with np.errstate(all="ignore"):
        present_size = family.varied(own).mean_life() if size == "mean" else other_ways["median"]
        ratio = changes[size] / present_size
        if isinstance(family, Lognormal):
            return own | {"mu": own["mu"] + np.log(ratio)}
        return own | {"scale": own["scale"] * ratio}


def changed(value: Any, changes: Changes) -> Any:
    """Return a copy of a value with other numbers. A mapping gains a key that it did not have.

    Raises:
        ModelError: If a distribution, factor or other value that checks itself refuses its new numbers.
    """
    if () in changes:
        return changes[()]
    by_last_key = {str(place[-1]): number for place, number in changes.items()}
    if isinstance(value, Family):
        return _changed_family(value, by_last_key)
    if _is_scipy(value):
        return value.dist(**{**Scipy.of(value).arguments, **by_last_key})
    if is_list(value) and list(changes) == [("mean",)]:
        return _draws_with_mean(value, by_last_key["mean"])
    shares = _band_shares(value)
    if shares:
        return replace(value, probabilities=_rescaled(shares, by_last_key))
    return _changed_items(value, changes)


def _changed_family(family: Family, changes: Mapping[str, float]) -> Family:
    problems = Problems()
    for name in changes.keys() & _other_ways(family).keys():  # the family itself checks only what it is written with
        problems.number((name,), changes[name], POSITIVE)
    problems.raise_any()
    return type(family)(**own_parameters(family, changes))


def _draws_with_mean(given: Collection[float], mean: float) -> list[float]:
    """Return a prior's draws with another mean. Positive draws are scaled, so that they stay positive. Others shift."""
    draws = np.array(given, dtype=float)
    old_mean = np.mean(list(given))
    if (draws > 0).all():
        return (draws * (mean / old_mean)).tolist()
    return (draws + (mean - old_mean)).tolist()


def _rescaled(shares: Mapping[str, float], new: Mapping[str, float]) -> list[float]:
    """Return the bands' probabilities with some new ones. The other bands share the rest in their old proportions."""
    problems = Problems()
    for band, share in new.items():
        problems.number(("probabilities", band), share, PROBABILITY)
    problems.raise_any()
    weights = {band: share for band, share in shares.items() if band not in new}
    if not any(weights.values()):
        weights = dict.fromkeys(weights, 1.0)
    rest, total = max(1 - sum(new.values()), 0), sum(weights.values())
    return [new[band] if band in new else rest * weights[band] / total for band in shares]


def _changed_items(value: Any, changes: Changes) -> Any:
    """Return a copy of a dataclass, mapping or list, with each change passed on to the item that holds its place."""
    changes_by_key: dict[str | int, dict[Place, Any]] = defaultdict(dict)
    for place, number in changes.items():
        changes_by_key[place[0]][place[1:]] = number
    items, problems = _items(value), Problems()
    for key, inner in changes_by_key.items():
        with problems.within((key,)):
            items[key] = changed(items.get(key), inner)
    problems.raise_any()
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **items)
    return items if isinstance(value, Mapping) else list(items.values())
