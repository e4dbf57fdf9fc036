"""Turns the text in a document into the values that a model holds, by the shapes that ``model.keys`` declares.

Nothing here knows a particular key, so a new key or family needs no change. A value that cannot be read comes back as
it was written. Either a problem has been recorded for it, or the model's own checks will name it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from windbn.base.checks import ANY, Problems
from windbn.base.errors import ModelError, Place, shown
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import SCIPY, check_commas, family_keys, new_problems, read_keys, read_record_keys
from windbn.model.distributions import FAMILIES, Family
from windbn.model.environment import Factor
from windbn.model.keys import family_record
from windbn.model.scipy_distributions import argument_names
from windbn.model.shapes import AnyDistribution, Either, ListOf, MappingOf, Number, Record, Shape, Time, Truth

_TRUTHS = {"true": True, "false": False}
_OPTIONAL_IN_SCIPY = ("loc", "scale")


def read_value(place: Place, value: Any, shape: Shape, problems: Problems) -> Any:
    """Return what a file has at a place, as a value of the given shape."""
    match shape:
        case Number() | Time():
            return number(value)
        case Truth():
            return read_truth(value)
        case AnyDistribution():
            return read_distribution(place, value, problems)
        case Record(builds=type() as builds):
            return _build(place, value, shape, builds, problems)
        case Record() if isinstance(value, Map):
            # This stays a mapping, and the model checks its keys, since only the model knows what else may stand here.
            check_commas(place, value, problems)
            known = {key: item for key, item in value.items() if key in shape.by_name}
            return {**value, **read_values(place, known, shape, problems)}
        case Either():
            return read_value(place, value, _chosen(shape, value), problems)
        case ListOf(item=item_shape) if isinstance(value, list):
            return [read_value((*place, at), item, item_shape, problems) for at, item in enumerate(value)]
        case MappingOf(value=item_shape) if isinstance(value, Map):
            if isinstance(item_shape, Number):
                check_commas(place, value, problems)
            return {name: read_value((*place, name), item, item_shape, problems) for name, item in value.items()}
        case Record() | MappingOf() | ListOf(item=Number()):
            return number(value)  # the model will refuse it, and should show a number without quotes
    return value


def read_values(place: Place, given: dict[str, Any], record: Record, problems: Problems) -> dict[str, Any]:
    """Return the values of a record's keys, each in its declared shape."""
    return {key: read_value((*place, key), item, record.by_name[key].shape, problems) for key, item in given.items()}


def read_record(place: Place, value: Any, record: Record, problems: Problems) -> dict[str, Any]:
    """Check that a mapping has only a record's keys, and return their values, each in its declared shape."""
    return read_values(place, read_record_keys(place, value, record, problems), record, problems)


def read_truth(value: Any) -> Any:
    """Return the truth value that a scalar spells, in any case."""
    return _TRUTHS.get(value.lower(), value) if isinstance(value, str) else value


def _chosen(shape: Either, value: object) -> Shape:
    """Return the shape in which to read a value. One that fits neither is refused as the mapping would be."""
    if isinstance(value, Map):
        return shape.if_mapping
    needs_list = isinstance(shape.otherwise, ListOf) and not shape.otherwise.may_be_bare
    return shape.if_mapping if needs_list and not isinstance(value, list) else shape.otherwise


def _build(place: Place, value: Any, record: Record, builds: type, problems: Problems) -> Any:
    """Return the object that a record's class ``builds`` from a mapping."""
    before = len(problems.found)
    given = read_record(place, value, record, problems)
    unread = problems.found[before:]

    absent = [key for key in record.keys if key.required and key.name not in given]
    # A list or a mapping that is absent is passed on as None, since the model's own message gives an example of it.
    missing = [key.name for key in absent if not isinstance(key.shape, ListOf | MappingOf)]
    if missing:
        if not unread:
            problems.missing(place, missing)
        return value

    refused = Problems()
    with refused.within(place):
        return builds(**dict.fromkeys(key.name for key in absent), **given)
    problems.found += new_problems(refused.found, unread)
    return _stand_in(record, given) or value


def _stand_in(record: Record, given: dict[str, Any]) -> Factor | None:
    """Return a valid factor in place of a refused one, so that the bands which cases name can still be checked."""
    if record.builds is Factor:
        bands = given.get("bands", ())
        with suppress(ModelError):
            return Factor(bands=bands, probabilities=[1 / len(bands) for _ in bands])
    return None


def read_distribution(place: Place, value: Any, problems: Problems) -> Any:
    """Return the distribution that a mapping such as ``{weibull: {scale: 1000, shape: 1.5}}`` stands for."""
    if not isinstance(value, Map):
        example = "{weibull: {scale: 1000, shape: 1.5}}"
        problems.add(place, f"must be a family and its parameters, as in {example}, not {shown(value)}.")
        return value
    before = len(problems.found)
    given = read_keys(place, value, family_keys(), problems)
    if len(given) != 1:
        if len(problems.found) == before:
            problems.add(place, f"needs exactly one of: {', '.join(family_keys())}.")
        return value
    ((key, parameters),) = given.items()
    with problems.within(place):
        if key == SCIPY:
            return _read_scipy((*place, key), parameters, problems) or value
        return _read_family((*place, key), parameters, FAMILIES[key], problems) or value
    return value


# A large model has thousands of lifetimes of a few families.
_family_record: Callable[[type[Family]], Record] = cache(family_record)  # type: ignore[assignment]


def _read_family(place: Place, value: Any, family: type[Family], problems: Problems) -> Family | None:
    record = _family_record(family)
    required = [key.name for key in record.keys if key.required]
    given = _read_parameters(place, value, record.names, required, problems)
    return None if given is None else family(**read_values(place, given, record, problems))


def _read_scipy(place: Place, value: Any, problems: Problems) -> Any:
    """Return a frozen distribution of scipy.stats, from its ``name`` and its arguments, or None."""
    from scipy import stats

    known = {name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous)}
    name = value.get("name") if isinstance(value, Map) else None
    if not isinstance(name, str) or name not in known:
        problems.unknown((*place, "name"), "continuous scipy.stats distribution", name, known)
        return None
    accepted = argument_names(known[name])
    required = [each for each in accepted if each not in _OPTIONAL_IN_SCIPY]
    given = _read_parameters(place, value, ["name", *accepted], required, problems)
    if given is None:
        return None
    arguments = {key: number(item) for key, item in given.items() if key != "name"}
    # Any float will do, since infinity is a proper bound of a truncated distribution.
    valid = [isinstance(item, float) or problems.number((*place, key), item, ANY) for key, item in arguments.items()]
    return known[name](**arguments) if all(valid) else None


def _read_parameters(
    place: Place, value: Any, accepted: Sequence[str], required: Sequence[str], problems: Problems
) -> dict[str, Any] | None:
    """Return a distribution's parameters as they were written, or None if there are too few to go on with."""
    before = len(problems.found)
    given = read_keys(place, value, accepted, problems)
    is_explained = len(problems.found) > before
    missing = [name for name in required if name not in given]
    if missing and not is_explained:
        problems.missing(place, missing)
    if missing or (is_explained and not given):
        return None
    return given
