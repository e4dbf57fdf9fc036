"""The collapse model of Kozine, Tarp-Johansen and Rademakers (2003): demands, a safety system and a structure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import networkx as nx

from windbn.base.checks import ANY, NOT_NEGATIVE, PROBABILITY, Problems, Range, is_list
from windbn.base.display import Displayed
from windbn.base.errors import Place, shown
from windbn.base.units import parse_time
from windbn.model.evidence import Evidence, Time
from windbn.model.scipy_distributions import as_distribution
from windbn.model.validation import read_tree

CONDITIONS = ("demand", "no_demand")
SAFETY = ("safety_works", "safety_fails")
SITUATIONS = tuple((condition, safety) for safety in SAFETY for condition in CONDITIONS)
"""In the paper's order."""
MEASURE_KEYS = ("cost", "multiply", "description")

_FROM_ONE = Range("a finite number from 1 up", low=1, has_low=True)


@dataclass(frozen=True, kw_only=True)
class Exceedance:
    """A demand that arises when a quantity, such as the wind speed, passes ``above``.

    ``distribution`` is that of its greatest value in one period, and a year has so many independent ``periods``.
    """

    distribution: Any
    above: float
    periods: float = 1

    def __post_init__(self) -> None:
        problems = Problems()
        with problems.within(("distribution",)):
            as_distribution(self.distribution)
        problems.number(("above",), self.above, ANY)
        problems.number(("periods",), self.periods, _FROM_ONE)
        problems.raise_any()


@dataclass(frozen=True, kw_only=True)
class NodeFailure:
    """The probability that a ``node`` of a fault tree has failed ``at`` a time, in the ``given`` bands."""

    model: nx.DiGraph
    node: str
    at: Time
    given: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        with problems.within(("model",)):
            tree = read_tree(self.model)
            with problems.within(("node",)):
                tree.node(self.node)
            with problems.within(("at",)):
                parse_time(self.at, tree.time_unit)
            with problems.within(("given",)):
                Evidence.of(given=self.given).on(tree)
        problems.raise_any()


@dataclass(frozen=True, kw_only=True)
class CollapseModel(Displayed):
    """A turbine's chance of collapse in a year. The fields are the keys of a file of ``kind: collapse``.

    >>> model = CollapseModel(demands={"extreme_wind": 0.1}, observed=[3.35e-5, 2.01e-4, 3.68e-4, 3.35e-4])
    """

    name: str | None = None
    description: str | None = None
    demands: Mapping[str, float | Exceedance]
    safety_fails: float | NodeFailure | Mapping[str, float | NodeFailure] | None = None
    collapse: Mapping[str, Mapping[str, float]] | None = None
    observed: Sequence[float] | None = None
    limit: float = 2e-4
    total_limit: float | None = None
    measures: Mapping[str, Mapping[str, Any]] | None = None
    kind: ClassVar = "collapse"

    def __post_init__(self) -> None:
        self.check()

    def check(self) -> None:
        """Raise ``ModelError`` with all of the model's problems."""
        problems = Problems()
        problems.text(("name",), self.name)
        problems.text(("description",), self.description)
        demands = problems.mapping(("demands",), self.demands, "{extreme_wind: 0.1}")
        if not demands and not problems.found:
            problems.add(("demands",), "needs at least one demand, as in {extreme_wind: 0.1}.")
        for name, demand in demands.items():
            if problems.name(("demands",), name) and not isinstance(demand, Exceedance):
                problems.number(("demands", str(name)), demand, PROBABILITY)
        self._check_safety(problems)
        self._check_collapse(problems)
        problems.number(("limit",), self.limit, PROBABILITY)
        if self.total_limit is not None:
            problems.number(("total_limit",), self.total_limit, PROBABILITY)
        groups = term_groups(list(map(str, demands)))
        for name, measure in problems.mapping(
            ("measures",), self.measures, "{name: {cost: ..., multiply: ...}}"
        ).items():
            if problems.name(("measures",), name):
                _check_measure(("measures", str(name)), measure, groups, problems)
        problems.raise_any()

    def _check_safety(self, problems: Problems) -> None:
        given = self.safety_fails
        if given is None and self.observed is None:
            problems.add(("safety_fails",), "is missing. Give it, or the 'observed' frequencies to derive it from.")
        if isinstance(given, Mapping):
            _complete(("safety_fails",), given, CONDITIONS, problems)
        for key, value in given.items() if isinstance(given, Mapping) else [] if given is None else [(None, given)]:
            if key in (None, *CONDITIONS) and not isinstance(value, NodeFailure):
                problems.number(("safety_fails", key) if key else ("safety_fails",), value, PROBABILITY)

    def _check_collapse(self, problems: Problems) -> None:
        table = problems.mapping(("collapse",), self.collapse, "{demand: {safety_works: ..., safety_fails: ...}, ...}")
        if self.observed is None:
            _complete(("collapse",), table, CONDITIONS, problems)
        else:
            problems.keys(("collapse",), table, CONDITIONS)
            _check_observed(self.observed, problems)
        for condition in filter(table.__contains__, CONDITIONS):
            place = ("collapse", condition)
            row = problems.mapping(place, table[condition], "{safety_works: ..., safety_fails: ...}")
            if self.observed is not None:
                problems.keys(place, row, SAFETY)
            elif row or table[condition] in (None, {}):
                _complete(place, row, SAFETY, problems)
            for safety in filter(row.__contains__, SAFETY):
                problems.number((*place, safety), row[safety], PROBABILITY)
                is_assumption = (condition, safety) == SITUATIONS[2] and self.safety_fails is None
                if self.observed is not None and not is_assumption:
                    problems.add((*place, safety), "follows from 'observed', so it cannot be given too.")


def term_groups(demands: Sequence[str]) -> dict[str, list[int]]:
    """What can be improved, and its positions among the terms: the demands, two safety terms, then four of collapse."""
    safety, collapse = len(demands), len(demands) + 2
    groups = {f"demands.{name}": [at] for at, name in enumerate(demands)}
    groups["safety_fails"] = [safety, safety + 1]
    groups |= {f"safety_fails.{condition}": [safety + at] for at, condition in enumerate(CONDITIONS)}
    groups |= {f"collapse.{state}": [collapse + 2 * at, collapse + 2 * at + 1] for at, state in enumerate(SAFETY)}
    return groups | {f"collapse.{'.'.join(each)}": [collapse + at] for at, each in enumerate(SITUATIONS)}


def _complete(place: Place, given: Mapping[str, Any], keys: Sequence[str], problems: Problems) -> None:
    problems.keys(place, given, keys)
    if (missing := [key for key in keys if key not in given]) and all(key in keys for key in given):
        problems.missing(place, missing)


def _check_observed(observed: object, problems: Problems) -> None:
    if not is_list(observed) or len(observed) != len(SITUATIONS):
        found = len(observed) if is_list(observed) else shown(observed)
        problems.add(("observed",), f"must list the yearly frequencies of the 4 situations, not {found}.")
        return
    for position, frequency in enumerate(observed):
        problems.number(("observed", position), frequency, PROBABILITY)


def _check_measure(place: Place, measure: object, groups: Mapping[str, list[int]], problems: Problems) -> None:
    given = problems.mapping(place, measure, "{cost: 1000, multiply: {safety_fails: 0.5}}")
    if measure is not None and not isinstance(measure, Mapping):
        return
    _complete(place, {key: value for key, value in given.items() if key != "description"}, MEASURE_KEYS[:2], problems)
    problems.text((*place, "description"), given.get("description"))
    if "cost" in given:
        problems.number((*place, "cost"), given["cost"], NOT_NEGATIVE)
    for term, factor in problems.mapping((*place, "multiply"), given.get("multiply"), "{safety_fails: 0.5}").items():
        if term in groups:
            problems.number((*place, "multiply", term), factor, NOT_NEGATIVE)
        else:
            problems.unknown((*place, "multiply", str(term)), "term", term, groups)
