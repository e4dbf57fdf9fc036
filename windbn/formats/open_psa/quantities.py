"""Parameters and expressions, and the lifetime or probability that a basic event's expression stands for."""

import math
import re
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from windbn.base.errors import ModelError, shown
from windbn.formats.open_psa.definitions import Definition, Definitions
from windbn.formats.open_psa.document import Element
from windbn.model.expressions import DEEPEST, OPERATIONS, TIME, Call, Expression, as_text, call
from windbn.model.families import Exponential, Weibull

TAGS = {name: name for name in OPERATIONS} | {"glm": "GLM", "weibull": "Weibull", "periodic_test": "periodic-test"}
"""Each operation's element."""

_OPERATIONS = {tag: name for name, tag in TAGS.items()}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands", "years", "years-1", "fit")
_NOT_IN_HOURS = _UNITS[-3:]
_DEVIATES: dict[tuple[str, int], tuple[Callable[..., Expression], Callable[..., bool]]] = {
    ("uniform-deviate", 2): (lambda low, high: call("mean", [low, high]), lambda low, high: low <= high),
    ("normal-deviate", 2): (lambda mean, sd: mean, lambda mean, sd: sd >= 0),
    ("lognormal-deviate", 2): (
        lambda mu, sigma: call("exp", [call("add", [mu, call("mul", [0.5, sigma, sigma])])]),
        lambda mu, sigma: sigma >= 0,
    ),
    ("lognormal-deviate", 3): (lambda mean, *_: mean, lambda mean, factor, level: mean > 0 < level < 1 <= factor),
    ("gamma-deviate", 2): (lambda shape, scale: call("mul", [shape, scale]), lambda *both: min(both) > 0),
    ("beta-deviate", 2): (lambda a, b: call("div", [a, call("add", [a, b])]), lambda *both: min(both) > 0),
}
"""For each deviate and number of arguments: its mean, and whether the arguments are possible."""
_OTHERS = ("float", "int", "bool", "parameter", "system-mission-time", "switch", "histogram")


class Quantities:
    """Reads expressions. It keeps count of what a result must mention."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.deviates = 0
        self.units: dict[str, None] = {}
        self._values: dict[Definition, Expression] = {}
        uses = {each: self._uses(each) for each in definitions.by_kind["parameter"]}
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            steps = " -> ".join(repr(each.name) for each in cycle[:12]) + " -> ..." * (len(cycle) > 12)
            definitions.problems.found.append(cycle[0].element.problem(f"is in a cycle: {steps}."))
            order = []
        for parameter in order:
            with definitions.problems.within(()):
                self._unit(parameter.element)
                self._values[parameter] = self.of(parameter.element, parameter.body, parameter.scope)

    def _uses(self, parameter: Definition) -> list[Definition]:
        found, pending = [], list(parameter.body)
        while pending:
            pending += (element := pending.pop()).children
            if element.tag == "parameter" and element.attributes.get("name"):
                with self.definitions.problems.within(()):
                    found.append(self.definitions.find(element, parameter.scope, ["parameter"]))
        return found

    def _unit(self, element: Element) -> str | None:
        if (unit := element.attributes.get("unit")) not in (None, *_UNITS):
            element.fail(f"has the unknown unit {shown(unit)}. Accepted: {', '.join(_UNITS)}.")
        if unit in _NOT_IN_HOURS:
            self.units[str(unit)] = None
        return unit

    def of(self, holder: Element, body: list[Element], scope: str) -> Expression:
        """The one expression that an element holds."""
        if len(body) != 1:
            holder.fail(f'must hold one expression, such as <float value="0.01"/>, and holds {len(body)}.')
        return self._read(body[0], scope, 0)

    def _read(self, element: Element, scope: str, depth: int) -> Expression:
        if depth > 2 * DEEPEST:
            element.fail(f"is nested more than {2 * DEEPEST} deep. Put a part of it in a parameter.")
        if element.tag in _OTHERS[:5]:
            return self._plain(element, scope)
        if element.tag not in (known := [*_OTHERS, *_OPERATIONS, *(tag for tag, _ in _DEVIATES)]):
            element.refuse(known)
        element.expect()
        values = [self._read(each, scope, depth + 1) for each in _arguments(element)]
        try:
            if element.tag in _OPERATIONS:
                return call(_OPERATIONS[element.tag], values)
            return _switch(values) if element.tag == "switch" else self._mean(element, values)
        except ModelError as error:
            if error.problems[0].file:
                raise
            element.fail(f"cannot be used: {error}")

    def _plain(self, element: Element, scope: str) -> Expression:
        if element.tag == "bool":
            return float(element.truth())
        if element.tag == "system-mission-time":
            element.expect(optional=["unit"], children=[0])
            if element.attributes.get("unit", "hours") != "hours":
                element.fail(f"is in hours, not in {shown(element.attributes['unit'])}.")
            return TIME
        if element.tag == "parameter":
            element.expect("name", optional=["unit"], children=[0])
            parameter = self.definitions.find(element, scope, ["parameter"])
            if (unit := self._unit(element)) and (own := parameter.element.attributes.get("unit", unit)) != unit:
                element.fail(f"asks for the unit {unit!r}, but the parameter is in {own!r}. Units are not converted.")
            if parameter not in self._values:
                raise ModelError([])  # its own problem has been reported
            return self._values[parameter]
        element.expect("value", children=[0])
        if not _NUMBER.fullmatch(text := element.attributes["value"]) or math.isinf(float(text)):
            element.fail(f"must have a finite number with a decimal point as its value, not {shown(text)}.")
        if element.tag == "int" and not float(text).is_integer():
            element.fail(f"must have a whole number as its value, not {shown(text)}.")
        return float(text)

    def _mean(self, element: Element, values: list[Any]) -> Expression:
        self.deviates += 1
        are_numbers = all(isinstance(each, float) for each in values)
        if element.tag == "histogram":
            ends, weights = [values[0], *values[1::2]], values[2::2]
            if not are_numbers or sorted(ends) != ends or min(weights, default=-1) < 0 or not sum(weights):
                element.fail("needs bins with rising ends and weights from 0 up, none of which depends on the time.")
            terms = [
                call("mul", [call("mean", both), each]) for both, each in zip(pairwise(ends), weights, strict=True)
            ]
            return call("div", [call("add", terms), call("add", weights)])
        element.expect(children=[count for tag, count in _DEVIATES if tag == element.tag])
        mean, is_possible = _DEVIATES[element.tag, len(values)]
        if are_numbers and not is_possible(*values):
            element.fail(f"cannot have the arguments {', '.join(map(as_text, values))}.")
        return mean(*values)


def _arguments(element: Element) -> list[Element]:
    """The children, with the pairs of a switch or a histogram taken apart."""
    if element.tag not in ("switch", "histogram"):
        return element.children
    is_switch, children = element.tag == "switch", element.children
    if not children:
        element.fail("is empty.")
    pairs, tag = (children[:-1], "case") if is_switch else (children[1:], "bin")
    for pair in pairs:
        if pair.tag != tag:
            pair.refuse([tag])
        pair.expect(children=[2])
    inner = [each for pair in pairs for each in pair.children]
    return [*inner, children[-1]] if is_switch else [children[0], *inner]


def _switch(values: list[Expression]) -> Expression:
    """From conditions and values in turn, and a last value. Halving keeps a long one shallow."""
    if len(values) <= 3:
        return call("ite", values) if values[1:] else values[0]
    middle = len(values) // 4 * 2
    first = _switch([*values[: middle - 2], values[middle - 1]])
    return call("ite", [call("or", values[:middle:2]) if middle > 2 else values[0], first, _switch(values[middle:])])


def as_law(expression: Expression) -> dict[str, Any]:
    """An event's attribute: a ``probability``, a ``lifetime`` where the expression is one, or an ``unavailability``."""
    if isinstance(expression, float):
        return {"probability": expression}
    if isinstance(expression, Call) and (pace := _pace(expression.arguments[-1])):
        match expression.name, *expression.arguments[:-1]:
            case ("exponential", float(rate)) | ("glm", 0.0, float(rate), 0.0):
                return {"lifetime": Exponential(rate=rate * pace)} if rate else {"probability": 0.0}
            case "weibull", float(scale), float(shape), 0.0:
                return {"lifetime": Weibull(scale / pace, shape)}
            case "weibull", float(scale), float(shape), float(shift):
                from scipy import stats

                return {"lifetime": stats.weibull_min(c=shape, loc=shift / pace, scale=scale / pace)}
    return {"unavailability": as_text(expression)}


def _pace(expression: Expression) -> float | None:
    """The positive number that the time is multiplied by, if that is all that the expression does."""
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
