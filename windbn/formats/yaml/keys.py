"""The keys of a model file, and what to say about one that is misspelt or in the wrong place.

The keys themselves are declared in ``model.keys``. A file adds only what a graph holds in another way: its ``gates``
and ``events``, which are the graph's nodes, and the key that names a distribution of scipy.stats.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any, TypeAlias

from windbn.base.checks import ANY, Problems
from windbn.base.errors import Place, Problem, nearest
from windbn.formats.yaml.document import Map, number
from windbn.model.distributions import FAMILIES
from windbn.model.keys import CASE, EVENT, FACTOR, GRAPH, GROUP, SCALING, family_record, gate_record
from windbn.model.shapes import Key, MappingOf, Record

HEADER_KEYS = ("windbn", "kind")
"""The keys with which a file of any kind starts: the format's version, and the kind's name."""
SCIPY = "scipy"
"""The key that stands in place of a family's, for a distribution of scipy.stats."""
VOTERS = "of"
"""The key that holds a gate's inputs when the key of its kind holds the vote, as in ``{atleast: 2, of: [...]}``."""

Homes: TypeAlias = Callable[[str, Collection[str]], str | None]
"""Given a key and the keys that are accepted where it stands, says where it belongs, or returns None."""

_COMMA = "a comma splits this number in two. Write a decimal point, and no separator for thousands."
_LIKENESS_OF_A_TYPO = 0.75


def tree_record() -> Record:
    """Return the top-level keys of a fault tree's file, but for the header."""
    gates = Key("gates", MappingOf(gate_record()), "The gates, by name.", may_be_empty=True)
    events = Key("events", MappingOf(EVENT, fewest=1), "The basic events, by name.", required=True)
    return replace(GRAPH, keys=(*GRAPH.keys, gates, events))


def family_keys() -> tuple[str, ...]:
    """Return the keys that name a distribution."""
    return (*FAMILIES, SCIPY)


def home_in_tree(key: str, accepted: Collection[str]) -> str | None:
    """Say where in a fault tree's file a key belongs. Another family's parameter is unknown, and not misplaced."""
    parameters = {name for family in FAMILIES.values() for name in family_record(family).names}
    if key in parameters and parameters.intersection(accepted):
        return None
    homes = (
        ((*HEADER_KEYS, *tree_record().names), "at the top of the file, with no indent"),
        (EVENT.names, "directly to an event, under 'events'"),
        (gate_record().names, "to a gate, under 'gates'"),
        (FACTOR.names, "to a factor, under 'environment'"),
        (CASE.names, "to a case, under an event's 'cases'"),
        (family_keys(), "inside a 'lifetime' or a 'distribution'"),
        (parameters, "inside a family, as in {weibull: {scale: ...}}"),
        (GROUP.names, "to a group, under 'common_cause'"),
        (SCALING.names, "to a factor's entry under an event's 'scaling'"),
    )
    return next((home for keys, home in homes if key in keys), None)


def read_keys(
    place: Place,
    value: Any,
    accepted: Collection[str],
    problems: Problems,
    *,
    may_be_empty: Collection[str] = (),
    homes: Homes | None = home_in_tree,
) -> dict[str, Any]:
    """Return the accepted keys of a mapping that have values, and record a problem for each other key.

    Args:
        place: Where the mapping is.
        value: What the file has there.
        accepted: The keys that the mapping may have.
        problems: Collects what is wrong.
        may_be_empty: The keys that may be written with no value.
        homes: Says where a key belongs that is not accepted here. Without it, such a key is just unknown.
    """
    given = problems.mapping(place, value, f"{{{next(iter(accepted))}: ...}}")
    for key, item in list(given.items()):
        here = (*place, key)
        if key in accepted:
            if item is None and key not in may_be_empty:
                problems.add(here, "has no value. Give one, indented under it, or remove the key.")
        elif homes and (home := homes(key, accepted)):
            problems.add(here, f"misplaced key {key!r}. It belongs {home}.")
        elif _is_split_number(key, item):
            problems.add(here, _COMMA)
        elif item is None and ":" in key:
            problems.add(here, f"unknown key {key!r}. A colon needs a space after it.")
        else:
            problems.unknown(here, "key", key, accepted)
            # Read on as if it were spelt right, so that what it holds is checked, and is not also reported as missing.
            meant = nearest(key, accepted, likeness=_LIKENESS_OF_A_TYPO)
            if meant and meant not in value:
                value[meant], value.lines[meant] = item, value.lines[key]
    return {key: item for key, item in given.items() if key in accepted and item is not None}


def read_record_keys(
    place: Place, value: Any, record: Record, problems: Problems, homes: Homes | None = home_in_tree
) -> dict[str, Any]:
    """Do as ``read_keys`` does, for the keys that a record declares."""
    return read_keys(place, value, record.by_name, problems, may_be_empty=_may_be_empty(record), homes=homes)


def read_top_keys(document: Map, record: Record, problems: Problems, homes: Homes | None = None) -> dict[str, Any]:
    """Do as ``read_record_keys`` does, for a whole file. The header is accepted too, and is not returned."""
    accepted = (*HEADER_KEYS, *record.names)
    may_be_empty = _may_be_empty(record)
    given = read_keys((), document, accepted, problems, may_be_empty=may_be_empty, homes=homes)
    return {key: given[key] for key in record.names if key in given}


def _may_be_empty(record: Record) -> list[str]:
    return [key.name for key in record.keys if key.may_be_empty]


def check_commas(place: Place, mapping: Map, problems: Problems) -> None:
    """Record a problem for each number in a mapping that a decimal comma has split."""
    for key, item in mapping.items():
        if _is_split_number(key, item):
            problems.add((*place, key), _COMMA)


def _is_split_number(key: str, item: object) -> bool:
    """In braces, ``{rate: 0,5}`` parses as a rate of 0 and a key 5 with no value."""
    return item is None and number(key) in ANY


def new_problems(found: Iterable[Problem], unread: list[Problem]) -> list[Problem]:
    """Return those of the problems that a check has ``found`` which do not just follow from the ``unread`` values.

    A value that could not be read stays as it was written, so later checks complain of it, or of what holds it, again.
    """
    places = {problem.place[:end] for problem in unread for end in range(2, len(problem.place) + 1)}
    return [problem for problem in found if problem.line or problem.place not in places]
