"""A distribution in a model file, such as ``{weibull: {scale: 1000, shape: 1.5}}``."""

from dataclasses import MISSING, fields
from typing import Any

from windbn.base.checks import ANY, Problems
from windbn.base.errors import Place, shown
from windbn.formats.yaml.document import Map, number
from windbn.formats.yaml.keys import family_keys, read_keys
from windbn.model.distributions import FAMILIES
from windbn.model.scipy_distributions import argument_names


def read_distribution(place: Place, value: Any, problems: Problems) -> Any:
    """The distribution. One that cannot be read comes back as it was written."""
    before = len(problems.found)
    if not isinstance(value, Map):
        example = "{weibull: {scale: 1000, shape: 1.5}}"
        problems.add(place, f"must be a family and its parameters, as in {example}, not {shown(value)}.")
    elif len(given := read_keys(place, value, family_keys(), problems)) == 1:
        ((key, parameters),) = given.items()
        with problems.within(place):
            if key == "scipy":
                return _scipy((*place, key), parameters, problems) or value
            return _family((*place, key), FAMILIES[key], parameters, problems) or value
    elif len(problems.found) == before:
        problems.add(place, f"needs exactly one of: {', '.join(family_keys())}.")
    return value


def _family(place: Place, family: Any, value: Any, problems: Problems) -> Any:
    needed = [each.name for each in fields(family) if each.default is MISSING]
    given = _parameters(place, value, [each.name for each in fields(family)], needed, problems)
    return None if given is None else family(**given)


def _scipy(place: Place, value: Any, problems: Problems) -> Any:
    from scipy import stats

    known = {name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous)}
    name = value.get("name") if isinstance(value, Map) else None
    if not isinstance(name, str) or name not in known:
        problems.unknown((*place, "name"), "continuous scipy.stats distribution", name, known)
        return None
    arguments = argument_names(known[name])
    if (given := _parameters(place, value, ["name", *arguments], arguments[:-2], problems)) is None:
        return None
    del given["name"]
    valid = [isinstance(item, float) or problems.number((*place, key), item, ANY) for key, item in given.items()]
    return known[name](**given) if all(valid) else None


def _parameters(place: Place, value: Any, accepted: list[str], needed: list[str], problems: Problems) -> Any:
    """The parameters as numbers, or None if some are missing."""
    before = len(problems.found)
    given = read_keys(place, value, accepted, problems)
    missing, is_explained = [name for name in needed if name not in given], len(problems.found) > before
    if missing and not is_explained:
        problems.missing(place, missing)
    return None if missing or (is_explained and not given) else {key: number(item) for key, item in given.items()}
