"""The collapse model of Kozine, Tarp-Johansen and Rademakers (2003): demands, a safety system and a structure."""

from collections.abc import Collection, Mapping, Sequence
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
"""Each condition with each state of the safety system, in the paper's order."""
FAILED_ON_DEMAND = SITUATIONS.index(("demand", "safety_fails"))
"""The position of the situation that ``limit`` applies to. It is the first of the two with a failed safety system."""

_REQUIRED_MEASURE_KEYS = ("cost", "multiply")
_OPTIONAL_MEASURE_KEYS = ("description",)
MEASURE_KEYS = (*_REQUIRED_MEASURE_KEYS, *_OPTIONAL_MEASURE_KEYS)

_TABLE_EXAMPLE = "{demand: {safety_works: ..., safety_fails: ...}, ...}"
_ROW_EXAMPLE = "{safety_works: ..., safety_fails: ...}"

PERIODS = Range("a finite number from 1 up", low=1, has_low=True)
"""The periods that a year may have."""


@dataclass(frozen=True, kw_only=True)
class Exceedance:
    """A demand that arises when a quantity, such as the wind speed, passes a level.

    If F is the distribution function, the demand's probability in a year is ``1 - F(above) ** periods``.

    Attributes:
        distribution: The distribution of the quantity's greatest value in one period: one of ours, or a frozen one of
            ``scipy.stats``.
        above: The level.
        periods: The number of periods in a year, such as 8760 for hourly means. They are taken as independent, which
            overstates the probability if a storm lasts for several.

    Raises:
        ModelError: A value is not valid.

    Examples:
        >>> import windbn as wb
        >>> storm = wb.Exceedance(distribution=wb.Weibull(21, 5), above=25)
        >>> model = wb.CollapseModel(demands={"storm": storm}, observed=[3e-5, 2e-4, 4e-4, 3e-4])
        >>> round(wb.collapse(model).demands["storm"], 4)
        0.0915
    """

    distribution: Any
    above: float
    periods: float = 1

    def __post_init__(self) -> None:
        problems = Problems()
        with problems.within(("distribution",)):
            as_distribution(self.distribution)
        problems.number(("above",), self.above, ANY)
        problems.number(("periods",), self.periods, PERIODS)
        problems.raise_any()


@dataclass(frozen=True, kw_only=True)
class NodeFailure:
    """The probability that the safety system fails, taken from a node of a fault tree.

    The tree is solved as ``analyze`` would solve it. It is independent of the demands, except through ``given``.

    Attributes:
        model: The fault tree.
        node: The gate or event that stands for the safety system.
        at: The time by which it has failed, such as the time between tests. It is in the tree's unit, or is text such
            as ``"1y"``.
        given: Known bands, as ``{factor: band}``.

    Raises:
        ModelError: The tree is not valid or lacks the node or a band, or ``at`` is no time.

    Examples:
        >>> import windbn as wb
        >>> safety = wb.NodeFailure(model=wb.load("geared_turbine"), node="safety", at=100)
        >>> model = wb.CollapseModel(demands={"storm": 0.1}, safety_fails=safety, observed=[3e-5, 2e-4, 1e-4, 3e-4])
        >>> round(wb.collapse(model).safety_fails["demand"], 5)
        0.00327
    """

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
    """A model of a turbine's collapse in a year: the demands, the safety system and the structure.

    The fields are the keys of a file of ``kind: collapse``. Give ``safety_fails`` and ``collapse``, or give the
    ``observed`` frequencies from which to derive them.

    Attributes:
        name: The model's name.
        description: Any text.
        demands: Each demand on the safety system, with its probability in a year or an ``Exceedance``. They are
            independent, and there is a demand if any of them arises.
        safety_fails: The probability that the safety system fails, or a ``NodeFailure``. It may also be a mapping with
            one of these under each of ``"demand"`` and ``"no_demand"``.
        collapse: The probability of collapse in each situation. Under each of ``"demand"`` and ``"no_demand"`` is a
            mapping with ``"safety_works"`` and ``"safety_fails"``.
        observed: The four situations' yearly frequencies of collapse, in the order of ``Collapse.situations``. They
            cannot fix all six probabilities. So unless ``safety_fails`` is given, the safety system is taken to fail as
            often with no demand as with one. Collapse is then taken as certain when it fails on demand, unless
            ``collapse`` gives that one probability.
        limit: The most for a demand, a failed safety system and collapse together. The default is the paper's.
        total_limit: The most for the probability of collapse. By default there is no such limit.
        measures: Design measures by name, each as ``{"cost": 9000, "multiply": {term: factor}}`` with an optional
            ``"description"``. The terms are named as in ``Collapse.improvements``. The factors of measures that are
            taken together multiply, and a probability stops at 1.

    Raises:
        ModelError: A value is missing or not valid.

    Examples:
        >>> import windbn as wb
        >>> model = wb.CollapseModel(
        ...     demands={"extreme_wind": 0.1},
        ...     safety_fails=0.001,
        ...     collapse={
        ...         "demand": {"safety_works": 0, "safety_fails": 1},
        ...         "no_demand": {"safety_works": 0, "safety_fails": 0.1},
        ...     },
        ... )
        >>> round(wb.collapse(model).probability, 6)
        0.00019

    References:
        Kozine, Tarp-Johansen and Rademakers (2003), ECN-RX--04-002, sections 3 and 4.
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
        """Check the model again, as is done when it is made. That is of use once a mapping in it has been changed.

        Raises:
            ModelError: The model is not valid. The error lists all of its problems.

        Examples:
            >>> import windbn as wb
            >>> wb.load("safety_system").check()
        """
        problems = Problems()
        problems.text(("name",), self.name)
        problems.text(("description",), self.description)
        demands = self._check_demands(problems)
        self._check_safety(problems)
        if self.observed is None:
            self._check_whole_collapse(problems)
        else:
            self._check_collapse_beside_observed(problems)
        problems.number(("limit",), self.limit, PROBABILITY)
        if self.total_limit is not None:
            problems.number(("total_limit",), self.total_limit, PROBABILITY)

        terms = term_positions(demands)
        measures = problems.mapping(("measures",), self.measures, "{name: {cost: ..., multiply: ...}}")
        for name, measure in measures.items():
            if problems.name(("measures",), name):
                _check_measure(("measures", str(name)), measure, terms, problems)
        problems.raise_any()

    def _check_demands(self, problems: Problems) -> list[str]:
        """Check the demands, and return their names."""
        demands = problems.mapping(("demands",), self.demands, "{extreme_wind: 0.1}")
        if not demands and not problems.found:
            problems.add(("demands",), "needs at least one demand, as in {extreme_wind: 0.1}.")
        for name, demand in demands.items():
            if problems.name(("demands",), name) and not isinstance(demand, Exceedance):
                problems.number(("demands", str(name)), demand, PROBABILITY)
        return [str(name) for name in demands]

    def _check_safety(self, problems: Problems) -> None:
        place, given = ("safety_fails",), self.safety_fails
        if given is None:
            if self.observed is None:
                problems.add(place, "is missing. Give it, or the 'observed' frequencies to derive it from.")
        elif isinstance(given, Mapping):
            _check_has_just(place, given, CONDITIONS, problems)
            for condition, value in given.items():
                if condition in CONDITIONS and not isinstance(value, NodeFailure):
                    problems.number((*place, condition), value, PROBABILITY)
        elif not isinstance(given, NodeFailure):
            problems.number(place, given, PROBABILITY)

    def _check_whole_collapse(self, problems: Problems) -> None:
        """Check that ``collapse`` gives a probability for every situation."""
        table = problems.mapping(("collapse",), self.collapse, _TABLE_EXAMPLE)
        _check_has_just(("collapse",), table, CONDITIONS, problems)
        for condition in _present(CONDITIONS, table):
            place = ("collapse", condition)
            row = problems.mapping(place, table[condition], _ROW_EXAMPLE)
            if table[condition] is None or isinstance(table[condition], Mapping):  # any other is reported already
                _check_has_just(place, row, SAFETY, problems)
            for safety in _present(SAFETY, row):
                problems.number((*place, safety), row[safety], PROBABILITY)

    def _check_collapse_beside_observed(self, problems: Problems) -> None:
        """Check the frequencies, and that ``collapse`` gives at most the one probability that they leave open."""
        table = problems.mapping(("collapse",), self.collapse, _TABLE_EXAMPLE)
        problems.keys(("collapse",), table, CONDITIONS)
        _check_observed(self.observed, problems)
        left_open = SITUATIONS[FAILED_ON_DEMAND] if self.safety_fails is None else None
        for condition in _present(CONDITIONS, table):
            place = ("collapse", condition)
            row = problems.mapping(place, table[condition], _ROW_EXAMPLE)
            problems.keys(place, row, SAFETY)
            for safety in _present(SAFETY, row):
                problems.number((*place, safety), row[safety], PROBABILITY)
                if (condition, safety) != left_open:
                    problems.add((*place, safety), "follows from 'observed', so it cannot be given too.")


def term_positions(demands: Sequence[str]) -> dict[str, list[int]]:
    """Return each name that can be improved, with the positions of its terms in the order of ``equations``.

    Three names stand for two terms each: one with a demand, and one with none.
    """
    positions = {f"demands.{name}": [at] for at, name in enumerate(demands)}

    first_safety = len(demands)
    positions["safety_fails"] = [first_safety, first_safety + 1]
    for at, condition in enumerate(CONDITIONS, start=first_safety):
        positions[f"safety_fails.{condition}"] = [at]

    of_situation = {situation: at for at, situation in enumerate(SITUATIONS, start=first_safety + len(CONDITIONS))}
    for safety in SAFETY:
        positions[f"collapse.{safety}"] = [of_situation[condition, safety] for condition in CONDITIONS]
    for (condition, safety), at in of_situation.items():
        positions[f"collapse.{condition}.{safety}"] = [at]
    return positions


def _present(keys: Sequence[str], given: Collection[object]) -> list[str]:
    return [key for key in keys if key in given]


def _check_has_just(place: Place, given: Collection[object], keys: Sequence[str], problems: Problems) -> None:
    """Report the unknown keys, or else the missing ones. An unknown key is likely to be a missing one, misspelt."""
    problems.keys(place, given, keys)
    missing = [key for key in keys if key not in given]
    if missing and all(key in keys for key in given):
        problems.missing(place, missing)


def _check_observed(observed: object, problems: Problems) -> None:
    if not is_list(observed) or len(observed) != len(SITUATIONS):
        found = len(observed) if is_list(observed) else shown(observed)
        problems.add(("observed",), f"must list the yearly frequencies of the 4 situations, not {found}.")
        return
    for position, frequency in enumerate(observed):
        problems.number(("observed", position), frequency, PROBABILITY)


def _check_measure(place: Place, measure: object, terms: Collection[str], problems: Problems) -> None:
    given = problems.mapping(place, measure, "{cost: 1000, multiply: {safety_fails: 0.5}}")
    if measure is not None and not isinstance(measure, Mapping):
        return
    _check_has_just(
        place, [key for key in given if key not in _OPTIONAL_MEASURE_KEYS], _REQUIRED_MEASURE_KEYS, problems
    )
    problems.text((*place, "description"), given.get("description"))
    if "cost" in given:
        problems.number((*place, "cost"), given["cost"], NOT_NEGATIVE)
    multiply = problems.mapping((*place, "multiply"), given.get("multiply"), "{safety_fails: 0.5}")
    for term, factor in multiply.items():
        if term in terms:
            problems.number((*place, "multiply", term), factor, NOT_NEGATIVE)
        else:
            problems.unknown((*place, "multiply", str(term)), "term", term, terms)
