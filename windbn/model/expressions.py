"""Arithmetic on numbers and the time ``t``, with the operations of the Open-PSA format. It never runs a user's code."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

from windbn.base.checks import ANY, NOT_NEGATIVE, POSITIVE, PROBABILITY, Range
from windbn.base.errors import ModelError, choices, shown
from windbn.base.units import exact
from windbn.model import repair

MOST_TERMS, DEEPEST = 2000, 60
TIME = "t"


@dataclass(frozen=True)
class Call:
    """An operation on arguments of which at least one depends on the time."""

    name: str
    arguments: tuple["Expression", ...]
    terms: int
    depth: int


Expression: TypeAlias = float | str | Call
"""A number, ``TIME`` or a call."""


@dataclass(frozen=True)
class Form:
    """An operation for one number of arguments, each with its name and range. With none given, for any number."""

    function: Callable[..., float]
    arguments: tuple[tuple[str, Range], ...] | None = None


def _plain(function: Callable[..., float], count: int) -> list[Form]:
    return [Form(function, (("argument", ANY),) * count)]


def _folding(function: Callable[[float, float], float]) -> list[Form]:
    return [Form(lambda *values: reduce(function, values))]


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-math.exp(min(shape * math.log((time - shift) / scale), 700))) if time > shift else 0.0


_RATE, _REPAIR, _AT = (("failure rate", NOT_NEGATIVE), ("repair rate", NOT_NEGATIVE), ("time", NOT_NEGATIVE))
_SCHEDULE = (("test interval", POSITIVE), ("time of the first test", NOT_NEGATIVE))
_TEST = (
    ("chance that a test causes a failure", PROBABILITY),
    ("test's duration", NOT_NEGATIVE),
    ("availability in a test", PROBABILITY),
    ("chance of detection", PROBABILITY),
    ("chance of a bad restart", PROBABILITY),
)
_OF_ONE = ("acos", "asin", "atan", "ceil", "cos", "cosh", "exp", "floor", "log", "log10", "sin", "sinh", "sqrt", "tan")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

OPERATIONS: dict[str, list[Form]] = {
    "exponential": [Form(lambda rate, time: -math.expm1(-rate * time), (_RATE, _AT))],
    "weibull": [Form(_weibull, (("scale", POSITIVE), ("shape", POSITIVE), ("time shift", NOT_NEGATIVE), _AT))],
    "glm": [Form(repair.glm, (("chance of failure on demand", PROBABILITY), _RATE, _REPAIR, _AT))],
    "periodic_test": [
        Form(repair.tested, (_RATE, *_SCHEDULE, _AT)),
        Form(repair.tested_and_repaired, (_RATE, _REPAIR, *_SCHEDULE, _AT)),
        Form(repair.imperfectly_tested, (_RATE, _RATE, _REPAIR, *_SCHEDULE, *_TEST, _AT)),
    ],
    "add": _folding(operator.add),
    "sub": _folding(operator.sub),
    "mul": _folding(operator.mul),
    "div": _folding(operator.truediv),
    "min": _folding(min),
    "max": _folding(max),
    "mean": [Form(lambda *values: math.fsum(values) / len(values))],
    "neg": _plain(operator.neg, 1),
    "abs": _plain(abs, 1),
    "pow": _plain(math.pow, 2),
    "mod": _plain(lambda value, divisor: math.fmod(int(value), int(divisor)), 2),  # of whole parts, as in SCRAM
    "pi": _plain(lambda: math.pi, 0),
    **{name: _plain(getattr(math, name), 1) for name in (*_OF_ONE, "tanh")},
    **{name: _plain(getattr(operator, method), 2) for name, method in _COMPARISONS.items()},
    "not": _plain(operator.not_, 1),
    "and": [Form(lambda *values: all(values))],
    "or": [Form(lambda *values: any(values))],
    "ite": _plain(lambda condition, then, otherwise: then if condition else otherwise, 3),
}

_SYMBOLS = {
    ast.Add: ("add", "+"),
    ast.Sub: ("sub", "-"),
    ast.Mult: ("mul", "*"),
    ast.Div: ("div", "/"),
    ast.Pow: ("pow", "**"),
    ast.Eq: ("eq", "=="),
    ast.NotEq: ("df", "!="),
    ast.Lt: ("lt", "<"),
    ast.Gt: ("gt", ">"),
    ast.LtE: ("leq", "<="),
    ast.GtE: ("geq", ">="),
    ast.And: ("and", "and"),
    ast.Or: ("or", "or"),
}
_INFIX = dict(_SYMBOLS.values())


def call(name: str, arguments: Sequence[Expression]) -> Expression:
    """The operation on these arguments, checked, and worked out if it does not depend on the time."""
    form = _form(name, len(arguments))
    if name == "ite" and isinstance(arguments[0], float):
        return arguments[1 if arguments[0] else 2]
    for value, (what, allowed) in zip(arguments, form.arguments or (), strict=False):
        if isinstance(value, float) and not (allowed.low < value < allowed.high or value in allowed):
            raise ModelError(f"the {what} of {name!r} must be {allowed.words}, not {value:g}.")
    if all(isinstance(value, float) for value in arguments):
        try:
            if math.isfinite(result := float(form.function(*arguments))):
                return result
            cause = "the result is too large"
        except (ArithmeticError, ValueError) as error:
            cause = str(error)
        raise ModelError(f"{name}({', '.join(map(as_text, arguments))}) cannot be computed: {cause}.")
    if name == "periodic_test" and all(isinstance(value, float) for value in arguments[:-1]):
        call(name, [*arguments[:-1], 0.0])  # to check the arguments against each other
    calls = [value for value in arguments if isinstance(value, Call)]
    terms, depth = len(arguments) + sum(each.terms for each in calls), max((each.depth for each in calls), default=0)
    if terms > MOST_TERMS or depth >= DEEPEST:
        raise ModelError(
            f"an expression in the time may have {MOST_TERMS:,} terms, nested {DEEPEST} deep, and no more."
        )
    return Call(name, tuple(arguments), terms, depth + 1)


def _form(name: str, count: int) -> Form:
    forms = OPERATIONS[name]
    for form in forms:
        if count > 0 if form.arguments is None else count == len(form.arguments):
            return form
    wanted = " or ".join("1 or more" if form.arguments is None else str(len(form.arguments)) for form in forms)
    raise ModelError(f"{name!r} takes {wanted} argument{'' if wanted == '1' else 's'}, not {count}.")


def evaluate(expression: Expression, time: float) -> float:
    """The value at one time."""
    if not isinstance(expression, Call):
        return time if isinstance(expression, str) else expression
    if expression.name == "ite":  # the other branch may have no value at this time
        return evaluate(expression.arguments[1 if evaluate(expression.arguments[0], time) else 2], time)
    return evaluate(call(expression.name, [evaluate(each, time) for each in expression.arguments]), time)


def as_text(expression: Expression, *, inner: bool = False) -> str:
    """What ``parse`` reads back.

    >>> as_text(parse("min(2 * 1e-5*t, 1) / (1+t)"))
    'min(2e-05 * t, 1) / (1 + t)'
    """
    if isinstance(expression, str):
        return expression
    if not isinstance(expression, Call):
        text, is_bare = exact(expression), expression >= 0
    elif expression.name in ("and", "or") or (expression.name in _INFIX and len(expression.arguments) == 2):
        arguments = expression.arguments * (2 if len(expression.arguments) == 1 else 1)
        text, is_bare = f" {_INFIX[expression.name]} ".join(as_text(each, inner=True) for each in arguments), False
    else:
        text, is_bare = f"{expression.name}({', '.join(map(as_text, expression.arguments))})", expression.name != "not"
    return f"({text})" if inner and not is_bare else text


def parse(text: str) -> Expression:
    """An expression from text such as ``0.5 * exponential(1e-5, t)``."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ModelError(f"{shown(text)} is not an expression, such as periodic_test(1e-6, 720, 0, t).") from None
    return _read(tree.body, 0)


def _read(node: ast.expr, depth: int) -> Expression:
    if depth > DEEPEST + 1:
        raise ModelError(f"an expression may be nested {DEEPEST} deep, and no more. Write a long sum as add(a, b, c).")
    arguments: Sequence[ast.expr]
    match node:
        case ast.Constant(value=int() | float() as value) if value in ANY:
            return float(value)
        case ast.Name(id=name):
            if name != TIME:
                raise ModelError(f"unknown name {shown(name)}. The only variable is the time, {TIME}.")
            return TIME
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in OPERATIONS:
                raise ModelError(f"unknown function {shown(name)}.{choices(name, OPERATIONS)}")
        case ast.UnaryOp(op=ast.USub() | ast.Not() as sign, operand=operand):
            name, arguments = "not" if isinstance(sign, ast.Not) else "neg", [operand]
        case ast.BinOp(left=left, op=symbol, right=right) if type(symbol) in _SYMBOLS:
            name, arguments = _SYMBOLS[type(symbol)][0], [left, right]
        case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _SYMBOLS:
            name, arguments = _SYMBOLS[type(relation)][0], [left, right]
        case ast.BoolOp(op=connective, values=arguments):
            name = _SYMBOLS[type(connective)][0]
        case _:
            raise ModelError(
                f"column {node.col_offset + 1} of the expression cannot be read. Use finite numbers, {TIME}, "
                "+ - * / **, comparisons, and functions with unnamed arguments."
            )
    return call(name, [_read(each, depth + 1) for each in arguments])
