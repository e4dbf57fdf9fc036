"""The keys of a model file, and what to say about one that is misspelt or in the wrong place."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import Any

from windbn.base.checks import ANY, Problems
from windbn.base.errors import Place, Problem, nearest
from windbn.formats.yaml.document import Map, number
from windbn.model.common_cause import CommonCause
from windbn.model.distributions import FAMILIES
from windbn.model.environment import Factor
from windbn.model.events import EVENT_KEYS, NODE_KEYS, Case
from windbn.model.gates import KINDS
from windbn.model.scaling import Scaling
from windbn.model.validation import GRAPH_KEYS

TOP_KEYS = ("windbn", "kind", *GRAPH_KEYS, "gates", "events")
CASE_KEYS = tuple(field.name for field in fields(Case))
FACTOR_KEYS = tuple(field.name for field in fields(Factor))
GROUP_KEYS = tuple(field.name for field in fields(CommonCause))
SCALING_KEYS = tuple(field.name for field in fields(Scaling))

_MAY_BE_EMPTY = (
    "name",
    "description",
    "mission_time",
    "gates",
    "environment",
    "common_cause",
    "notes",
    "measures",
)  # no number can be lost by these
_COMMA = "a comma splits this number in two. Write a decimal point, and no separator for thousands."


def field_names(record: type) -> tuple[str, ...]:
    """Return the names of a dataclass's fields, which are its keys in a file."""
    return tuple(field.name for field in fields(record))


def gate_keys() -> tuple[str, ...]:
    """The keys of a gate."""
    return (*KINDS, "of", *NODE_KEYS)


def family_keys() -> tuple[str, ...]:
    """The keys that name a distribution."""
    return (*FAMILIES, "scipy")


def home_in_tree(key: str, accepted: Collection[str]) -> str | None:
    """Where a key belongs that is not accepted here. Another family's parameter is unknown, and not misplaced."""
    parameters = {field.name for family in FAMILIES.values() for field in fields(family)}
    if key in parameters and parameters.intersection(accepted):
        return None
    homes = (
        (TOP_KEYS, "at the top of the file, with no indent"),
        (EVENT_KEYS, "directly to an event, under 'events'"),
        (gate_keys(), "to a gate, under 'gates'"),
        (FACTOR_KEYS, "to a factor, under 'environment'"),
        (CASE_KEYS, "to a case, under an event's 'cases'"),
        (family_keys(), "inside a 'lifetime' or a 'distribution'"),
        (parameters, "inside a family, as in {weibull: {scale: ...}}"),
        (GROUP_KEYS, "to a group, under 'common_cause'"),
        (SCALING_KEYS, "to a factor's entry under an event's 'scaling'"),
    )
    return next((home for keys, home in homes if key in keys), None)


def read_keys(
    place: Place,
    value: Any,
    accepted: Collection[str],
    problems: Problems,
    *,
    homes: Callable[[str, Collection[str]], str | None] | None = home_in_tree,
) -> dict[str, Any]:
    """The accepted keys of a mapping that have values. Any other is a problem, told with ``homes`` where it belongs."""
    given = problems.mapping(place, value, f"{{{next(iter(accepted))}: ...}}")
    for key, item in list(given.items()):
        here = (*place, key)
        if key in accepted:
            if item is None and key not in _MAY_BE_EMPTY:
                problems.add(here, "has no value. Give one, indented under it, or remove the key.")
        elif homes and (home := homes(key, accepted)):
            problems.add(here, f"misplaced key {key!r}. It belongs {home}.")
        elif item is None and number(key) in ANY:
            problems.add(here, _COMMA)
        elif item is None and ":" in key:
            problems.add(here, f"unknown key {key!r}. A colon needs a space after it.")
        else:
            problems.unknown(here, "key", key, accepted)
            # Read on as if it were spelt right, so that what it holds is checked, and is not also reported as missing.
            if (meant := nearest(key, accepted, likeness=0.75)) and meant not in value:
                value[meant], value.lines[meant] = item, value.lines[key]
    return {key: item for key, item in given.items() if key in accepted and item is not None}


def read_numbers(place: Place, value: Any, problems: Problems) -> Any:
    """A scalar, or the items of a list or mapping, as numbers."""
    if not isinstance(value, Map):
        return [number(item) for item in value] if isinstance(value, list) else number(value)
    check_commas(place, value, problems)
    return {key: number(item) for key, item in value.items()}


def read_truth(value: Any) -> Any:
    """The truth value that a scalar spells. Anything else comes back as it is, for the model's checks to name."""
    return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value


def check_commas(place: Place, value: Map, problems: Problems) -> None:
    """In braces, ``{rate: 0,5}`` parses as a rate of 0 and a key 5 with no value."""
    for key, item in value.items():
        if item is None and number(key) in ANY:
            problems.add((*place, key), _COMMA)


def new_problems(found: Iterable[Problem], unread: list[Problem]) -> list[Problem]:
    """A value that could not be read stays as it was written, so drop what later checks say of it or of its holder."""
    places = {problem.place[:end] for problem in unread for end in range(2, len(problem.place) + 1)}
    return [problem for problem in found if problem.line or problem.place not in places]
