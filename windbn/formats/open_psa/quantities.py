"""Reads parameters and expressions, and finds the lifetime or probability that a basic event's expression stands for.

An expression gives the probability that an event is failed, and may depend on the mission time, which is in hours.
Parts of it that do not depend on the time are worked out at once. A random deviate counts as its mean.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import Any

from windbn.base.errors import ModelError, shown
from windbn.base.units import HOURS
from windbn.formats.open_psa.definitions import Definition, Definitions
from windbn.formats.open_psa.document import FOREIGN_EXPRESSIONS, Element
from windbn.model.expressions import DEEPEST, OPERATIONS, TIME, Call, Expression, as_text, call
from windbn.model.families import Exponential, Weibull

TAGS = {name: name for name in OPERATIONS} | {"glm": "GLM", "weibull": "Weibull", "periodic_test": "periodic-test"}
"""The tag of each of windbn's operations."""

_OPERATIONS = {tag: name for name, tag in TAGS.items()}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
IN_HOURS = {"years": HOURS["year"], "years-1": 1 / HOURS["year"], "fit": 1e-9}
"""The factor that would turn a number in each other unit into hours, or into a rate per hour."""
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands", *IN_HOURS)
_DEEPEST_XML = 2 * DEEPEST
_MOST_LISTED = 12


@dataclass(frozen=True)
class _Deviate:
    """A random deviate. Both functions take its arguments: one returns its mean, and one whether they are possible."""

    mean: Callable[..., Expression]
    is_possible: Callable[..., bool]


_DEVIATES = {
    ("uniform-deviate", 2): _Deviate(
        mean=lambda low, high: call("mean", [low, high]),
        is_possible=lambda low, high: low <= high,
    ),
    ("normal-deviate", 2): _Deviate(
        mean=lambda mean, sd: mean,
        is_possible=lambda mean, sd: sd >= 0,
    ),
    ("lognormal-deviate", 2): _Deviate(
        mean=lambda mu, sigma: call("exp", [call("add", [mu, call("mul", [0.5, sigma, sigma])])]),
        is_possible=lambda mu, sigma: sigma >= 0,
    ),
    ("lognormal-deviate", 3): _Deviate(
        mean=lambda mean, error_factor, confidence: mean,
        is_possible=lambda mean, error_factor, confidence: mean > 0 and error_factor >= 1 and 0 < confidence < 1,
    ),
    ("gamma-deviate", 2): _Deviate(
        mean=lambda shape, scale: call("mul", [shape, scale]),
        is_possible=lambda shape, scale: shape > 0 and scale > 0,
    ),
    ("beta-deviate", 2): _Deviate(
        mean=lambda alpha, beta: call("div", [alpha, call("add", [alpha, beta])]),
        is_possible=lambda alpha, beta: alpha > 0 and beta > 0,
    ),
}
"""The deviates, by their tag and their number of arguments."""

_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time")
_ALL_TAGS = (*_LEAVES, "switch", "histogram", *_OPERATIONS, *(tag for tag, _ in _DEVIATES))


@dataclass(frozen=True)
class Histogram:
    """A histogram that was read, with its mean by the standard. SCRAM's is None if it is no plain number."""

    element: Element
    mean: Expression
    mean_in_scram: float | None


class Quantities:
    """Reads expressions, having first read all of the model's parameters.

    Attributes:
        has_deviates: Whether a random deviate has been replaced by its mean.
        histograms: The histograms that have been met.
        unconverted_units: The unit of each parameter that is not in hours. Its number is used as it stands.
        values: The value of each parameter that has one.
    """

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.has_deviates = False
        self.histograms: list[Histogram] = []
        self.unconverted_units: dict[Definition, str] = {}
        self.values: dict[Definition, Expression] = {}
        self._why_no_value: dict[Definition, Definition] = {}
        for parameter in self._parameters_in_order():
            if culprit := self.lacking_value(parameter):  # which is a fault only if a used event needs it
                self._why_no_value[parameter] = culprit
                continue
            with definitions.problems.within(()):
                self._unit(parameter.element, parameter)
                self.values[parameter] = self.of(parameter.element, parameter.body, parameter.scope)

    def lacking_value(self, definition: Definition) -> Definition | None:
        """Return the event or parameter for want of which this one has no value, or None if it has a value.

        That is one with no expression, or one whose expression needs an event tree or external code.
        """
        if not definition.body or any(each.tag in FOREIGN_EXPRESSIONS for each in definition.element.descendants()):
            return definition
        culprits = (self._why_no_value.get(parameter) for parameter in self._used_by(definition))
        return next(filter(None, culprits), None)

    def of(self, holder: Element, body: list[Element], scope: str) -> Expression:
        """Return the one expression in the ``body`` of an element, whose names are looked up from ``scope``."""
        if len(body) != 1:
            holder.fail(f'must hold one expression, such as <float value="0.01"/>, and holds {len(body)}.')
        return self._read(body[0], scope, depth=0)

    def _parameters_in_order(self) -> list[Definition]:
        """Return the parameters, each after those that it uses. If they form a cycle, report it and return none."""
        uses = {parameter: self._used_by(parameter) for parameter in self.definitions.by_kind["parameter"]}
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            steps = [repr(parameter.name) for parameter in cycle[:_MOST_LISTED]]
            if len(cycle) > _MOST_LISTED:
                steps.append("...")
            self.definitions.problems.found.append(cycle[0].element.problem(f"is in a cycle: {' -> '.join(steps)}."))
            return []

    def _used_by(self, definition: Definition) -> list[Definition]:
        """Return the parameters that a definition's expression names."""
        used = []
        for element in definition.element.descendants():
            if element.tag == "parameter" and element.attributes.get("name"):
                with self.definitions.problems.within(()):
                    used.append(self.definitions.find(element, definition.scope, ["parameter"]))
        return used

    def _unit(self, element: Element, parameter: Definition) -> str | None:
        """Check and return the unit in a parameter's definition or in a reference to it, if there is one."""
        unit = element.attributes.get("unit")
        if unit is not None and unit not in _UNITS:
            element.fail(f"has the unknown unit {shown(unit)}. Accepted: {', '.join(_UNITS)}.")
        if unit is not None and unit in IN_HOURS:
            self.unconverted_units[parameter] = unit
        return unit

    def _read(self, element: Element, scope: str, depth: int) -> Expression:
        if depth > _DEEPEST_XML:
            element.fail(f"is nested more than {_DEEPEST_XML} deep. Put a part of it in a parameter.")
        if element.tag in _LEAVES:
            return self._read_leaf(element, scope)
        if element.tag not in _ALL_TAGS:
            element.refuse(_ALL_TAGS)
        element.expect()
        values = [self._read(child, scope, depth + 1) for child in _arguments(element)]
        try:
            if element.tag in _OPERATIONS:
                return call(_OPERATIONS[element.tag], values)
            if element.tag == "switch":
                return _switch(values)
            self.has_deviates = True
            if element.tag == "histogram":
                self.histograms.append(_histogram(element, values))
                return self.histograms[-1].mean
            return _deviate_mean(element, values)
        except ModelError as error:
            if error.problems[0].file:  # it knows its element already
                raise
            element.fail(f"cannot be used: {error}")

    def _read_leaf(self, element: Element, scope: str) -> Expression:
        if element.tag == "bool":
            return float(element.truth())
        if element.tag == "parameter":
            return self._read_parameter(element, scope)
        if element.tag == "system-mission-time":
            element.expect(optional=["unit"], children=[0])
            if element.attributes.get("unit", "hours") != "hours":
                element.fail(f"is in hours, not in {shown(element.attributes['unit'])}.")
            return TIME
        element.expect("value", children=[0])
        text = element.attributes["value"]
        if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
            element.fail(f"must have a finite number with a decimal point as its value, not {shown(text)}.")
        if element.tag == "int" and not float(text).is_integer():
            element.fail(f"must have a whole number as its value, not {shown(text)}.")
        return float(text)

    def _read_parameter(self, reference: Element, scope: str) -> Expression:
        reference.expect("name", optional=["unit"], children=[0])
        parameter = self.definitions.find(reference, scope, ["parameter"])
        asked, own = self._unit(reference, parameter), parameter.element.attributes.get("unit")
        if asked and own is not None and asked != own:
            reference.fail(f"asks for the unit {asked!r}, but the parameter is in {own!r}. Units are not converted.")
        if culprit := self._why_no_value.get(parameter):
            self.of(culprit.element, culprit.body, culprit.scope)  # raises the error, at the place that needs mending
        if parameter not in self.values:
            raise ModelError([])  # its own problem has been reported
        return self.values[parameter]


def _arguments(element: Element) -> list[Element]:
    """Return an element's children, with the pairs of a switch or a histogram taken apart."""
    if element.tag not in ("switch", "histogram"):
        return element.children
    if not element.children:
        element.fail("is empty.")
    if element.tag == "switch":
        *cases, default = element.children
        return [*_unpaired(cases, "case"), default]
    lowest, *bins = element.children
    return [lowest, *_unpaired(bins, "bin")]


def _unpaired(pairs: list[Element], tag: str) -> list[Element]:
    for pair in pairs:
        if pair.tag != tag:
            pair.refuse([tag])
        pair.expect(children=[2])
    return [child for pair in pairs for child in pair.children]


def _switch(values: list[Expression]) -> Expression:
    """Return a switch as if-then-else calls. ``values`` has each case's condition and value, and then the default.

    A chain would be as deep as there are cases. So they are halved: if any condition in the first half holds, the
    answer is in that half, whose last case then needs no test.
    """
    cases = len(values) // 2
    if cases == 0:
        return values[0]
    if cases == 1:
        return call("ite", values)
    middle = cases // 2 * 2
    first_half = _switch([*values[: middle - 2], values[middle - 1]])
    conditions = values[:middle:2]
    is_in_first_half = call("or", conditions) if len(conditions) > 1 else conditions[0]
    return call("ite", [is_in_first_half, first_half, _switch(values[middle:])])


def _histogram(element: Element, arguments: list[Expression]) -> Histogram:
    """Return a histogram's mean. ``arguments`` has the lowest end, and then each bin's upper end and expression.

    In the standard, a point is drawn evenly between the ends, and its bin's expression is the value. So the mean is::

        Σ (x_i - x_(i-1)) E_i / (x_n - x_0)

    SCRAM takes the point itself as the value, and each bin's expression as its weight.
    """
    values = arguments[2::2]
    ends = [end for end in (arguments[0], *arguments[1::2]) if isinstance(end, float)]
    if len(ends) != len(values) + 1 or sorted(ends) != ends or ends[0] == ends[-1]:
        element.fail("needs bins with rising ends, none of which depends on the time.")
    shares = [(high - low) / (ends[-1] - ends[0]) for low, high in pairwise(ends)]
    terms = [call("mul", [share, value]) for share, value in zip(shares, values, strict=True)]
    mean = call("add", terms) if len(terms) > 1 else terms[0]

    weights = [value for value in values if isinstance(value, float) and value >= 0]
    if len(weights) < len(values) or not any(weights):
        return Histogram(element, mean, None)
    middles = [(low + high) / 2 for low, high in pairwise(ends)]
    return Histogram(element, mean, fmean(middles, weights))


def _deviate_mean(element: Element, values: list[Expression]) -> Expression:
    element.expect(children=[count for tag, count in _DEVIATES if tag == element.tag])
    deviate = _DEVIATES[element.tag, len(values)]
    are_numbers = all(isinstance(value, float) for value in values)
    if are_numbers and not deviate.is_possible(*values):
        element.fail(f"cannot have the arguments {', '.join(map(as_text, values))}.")
    return deviate.mean(*values)


def as_law(expression: Expression) -> dict[str, Any]:
    """Return the attribute that gives an event this expression.

    That is a ``probability`` for a number, a ``lifetime`` where the expression is the distribution function of one, and
    otherwise an ``unavailability``.
    """
    if isinstance(expression, float):
        return {"probability": expression}
    # The last argument of each of these operations is the time.
    if isinstance(expression, Call) and (pace := _pace(expression.arguments[-1])):
        match expression.name, *expression.arguments[:-1]:
            # A GLM that has no failure on demand and no repair is an exponential lifetime.
            case ("exponential", float(rate)) | ("glm", 0.0, float(rate), 0.0):
                return {"lifetime": Exponential(rate=rate * pace)} if rate else {"probability": 0.0}
            case "weibull", float(scale), float(shape), 0.0:
                return {"lifetime": Weibull(scale / pace, shape)}
            case "weibull", float(scale), float(shape), float(shift):
                from scipy import stats

                return {"lifetime": stats.weibull_min(c=shape, loc=shift / pace, scale=scale / pace)}
    return {"unavailability": as_text(expression)}


def _pace(expression: Expression) -> float | None:
    """Return the positive number that an expression multiplies the time by, or None if it does anything else."""
    if not isinstance(expression, Call):
        return 1.0 if expression == TIME else None
    varying = [each for each in expression.arguments if not isinstance(each, float)]
    factor = math.prod(each for each in expression.arguments if isinstance(each, float))
    if len(varying) == 1 and factor > 0 and (inner := _pace(varying[0])):
        if expression.name == "mul":
            return inner * factor
        if expression.name == "div" and expression.arguments[0] is varying[0]:
            return inner / factor
    return None
