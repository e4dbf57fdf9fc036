"""The numbers inside a model's values, and copies of those values with other numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from windbn.base.checks import POSITIVE, PROBABILITY, Problems, is_list
from windbn.base.errors import ModelError, Place
from windbn.model.distributions import Family
from windbn.model.environment import Factor
from windbn.model.families import Exponential, Gamma, Lognormal, Weibull
from windbn.model.scipy_distributions import Scipy

Changes = Mapping[Place, Any]
"""New numbers, by their places inside a value."""


def numbers_in(value: Any, place: Place = ()) -> Iterator[tuple[Place, float | str, bool]]:
    """Each number's place, its value, and whether it is only another way to give one of the others.

    A state's time may be text. A list of draws counts as one number, its mean.
    """
    if isinstance(value, Family):
        yield from (((*place, value.key, name), each, False) for name, each in value.written().items())
        yield from (((*place, value.key, name), each, True) for name, each in _other_ways(value).items())
    elif hasattr(value, "dist"):
        arguments = {"loc": 0.0, "scale": 1.0} | dict(Scipy.of(value).arguments)
        yield from (((*place, "scipy", name), each, False) for name, each in arguments.items())
    elif is_list(value) and place[-2:-1] == ("uncertainty",):
        yield (*place, "mean"), float(np.mean(list(value))), False
    elif isinstance(value, Real) and not isinstance(value, bool):
        yield place, float(value), False
    elif isinstance(value, str) and place[-3:-2] == ("when",):
        yield place, value, False
    elif "when" not in place[-2:-1] or isinstance(value, Mapping):  # a condition's bands are names, even if numbers
        for key, item in _items(value).items():
            yield from numbers_in(item, (*place, key))


def _items(value: Any) -> dict[Any, Any]:
    if isinstance(value, Factor) and value.probabilities is not None:
        return {"probabilities": dict(zip(value.bands, value.probabilities, strict=True))}
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): item for key, item in value.items()}
    return dict(enumerate(value)) if is_list(value) else {}


def _other_ways(family: Family) -> dict[str, float]:
    if not isinstance(family, Exponential | Weibull | Gamma | Lognormal):
        return {}
    with np.errstate(all="ignore"):
        ways = family.parameters() | {"mean": float(family.mean_life())}
    return {name: value for name, value in ways.items() if name not in family.written()}


def own_parameters(family: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A family's own parameters after changes, which may be arrays. A ``mean`` moves the scale, after the shape."""
    others = _other_ways(family)
    if not others.keys() & changes.keys():
        return family.written() | dict(changes)
    if len(sizes := [name for name in changes if name not in ("shape", "sigma")]) > 1:
        raise ModelError(f"{sizes[0]!r} and {sizes[1]!r} both set the size of this distribution. Vary one of them.")
    if isinstance(family, Exponential):
        return dict(changes)
    own = family.written() | {name: value for name, value in changes.items() if name not in others}
    shaped = family.varied(own)
    with np.errstate(all="ignore"):
        ratio = changes[sizes[0]] / (shaped.mean_life() if sizes[0] == "mean" else others["median"])
        return own | (
            {"mu": own["mu"] + np.log(ratio)} if isinstance(family, Lognormal) else {"scale": own["scale"] * ratio}
        )


def changed(value: Any, changes: Changes) -> Any:
    """A copy with other numbers, checked as far as the value checks itself."""
    if () in changes:
        return changes[()]
    problems, last = Problems(), {str(place[-1]): number for place, number in changes.items()}
    if isinstance(value, Family):
        for name in last.keys() & _other_ways(value).keys():
            problems.number((name,), last[name], POSITIVE)
        problems.raise_any()
        return type(value)(**own_parameters(value, last))
    if hasattr(value, "dist"):
        return value.dist(**{**Scipy.of(value).arguments, **last})
    if is_list(value) and list(changes) == [("mean",)]:
        mean, draws = np.mean(list(value)), np.array(value, dtype=float)
        return (draws * (last["mean"] / mean) if (draws > 0).all() else draws + (last["mean"] - mean)).tolist()
    if isinstance(value, Factor) and value.probabilities is not None:
        return replace(value, probabilities=_rescaled(dict(zip(value.bands, value.probabilities, strict=True)), last))

    inner: dict[Any, dict[Place, Any]] = defaultdict(dict)
    for place, number in changes.items():
        inner[place[0]][place[1:]] = number
    items = _items(value)
    for key, each in inner.items():
        with problems.within((key,)):
            items[key] = changed(items.get(key), each)
    problems.raise_any()
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **items)
    return items if isinstance(value, Mapping) else list(items.values())


def _rescaled(shares: dict[str, float], new: dict[str, float]) -> list[float]:
    """The other bands share what is left, in their old proportions."""
    problems = Problems()
    for band, share in new.items():
        problems.number(("probabilities", band), share, PROBABILITY)
    problems.raise_any()
    others = {band: share for band, share in shares.items() if band not in new}
    others = others if any(others.values()) else dict.fromkeys(others, 1.0)
    left = max(1 - sum(new.values()), 0)
    return [new[band] if band in new else left * others[band] / sum(others.values()) for band in shares]
