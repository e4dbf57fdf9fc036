"""Arithmetic on numbers and the time ``t``, with the operations of the Open-PSA Model Exchange Format.

An event's ``unavailability`` is such an expression, as in ``0.5 * exponential(1e-5, t)``. Its text is parsed with
Python's grammar, and only numbers, ``t`` and the ``OPERATIONS`` below are accepted, so a user's code is never run.
What does not depend on the time is worked out at once. The laws of the time are::

    exponential(rate, t)               1 - exp(-rate t)
    weibull(scale, shape, shift, t)    1 - exp(-((t - shift) / scale) ** shape),   and 0 up to the shift
    glm(...), periodic_test(...)       see model.repair

A truth value is 1 or 0. A new operation is one entry in ``OPERATIONS``.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

from windbn.base.checks import ANY, NOT_NEGATIVE, POSITIVE, PROBABILITY, Range
from windbn.base.errors import ModelError, choices, shown
from windbn.base.units import number_text
from windbn.model import repair

TIME = "t"
"""The only variable."""

MOST_TERMS = 2000
DEEPEST = 60

_LARGEST_EXPONENT = 700  # that math.exp takes without overflow


@dataclass(frozen=True)
class Call:
    """An operation on arguments of which at least one depends on the time.

    Attributes:
        name: The operation's key in ``OPERATIONS``.
        arguments: What it is applied to.
        terms: The number of arguments in it and in all the calls inside it.
        depth: How deeply its calls are nested, counting itself.
    """

    name: str
    arguments: tuple["Expression", ...]
    terms: int
    depth: int


Expression: TypeAlias = float | str | Call
"""A number, ``TIME`` or a call."""


@dataclass(frozen=True)
class Form:
    """An operation for one number of arguments.

    Attributes:
        function: What computes it.
        arguments: Each argument's name in a message, and its range. None means one or more arguments of any value.
    """

    function: Callable[..., float]
    arguments: tuple[tuple[str, Range], ...] | None = None

    def takes(self, count: int) -> bool:
        """Return whether this form is the one for so many arguments."""
        if self.arguments is None:
            return count > 0
        return count == len(self.arguments)


def _fixed(function: Callable[..., float], count: int) -> list[Form]:
    """Return an operation on exactly ``count`` arguments of any value."""
    return [Form(function, (("argument", ANY),) * count)]


def _folding(function: Callable[[float, float], float]) -> list[Form]:
    """Return an operation that applies a function of two arguments to any number of them, from left to right."""
    return [Form(lambda *values: reduce(function, values))]


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    if time <= shift:
        return 0.0
    log_hazard = shape * math.log((time - shift) / scale)
    return -math.expm1(-math.exp(min(log_hazard, _LARGEST_EXPONENT)))


_FAILURE_RATE = ("failure rate", NOT_NEGATIVE)
_REPAIR_RATE = ("repair rate", NOT_NEGATIVE)
_TIME = ("time", NOT_NEGATIVE)
_SCHEDULE = (("test interval", POSITIVE), ("time of the first test", NOT_NEGATIVE))
_IMPERFECTIONS = (
    ("chance that a test causes a failure", PROBABILITY),
    ("test's duration", NOT_NEGATIVE),
    ("availability in a test", PROBABILITY),
    ("chance of detection", PROBABILITY),
    ("chance of a bad restart", PROBABILITY),
)
_FROM_MATH = (
    "acos",
    "asin",
    "atan",
    "ceil",
    "cos",
    "cosh",
    "exp",
    "floor",
    "log",
    "log10",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
)
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}  # Open-PSA's name: Python's

OPERATIONS: dict[str, list[Form]] = {
    "exponential": [Form(lambda rate, time: -math.expm1(-rate * time), (_FAILURE_RATE, _TIME))],
    "weibull": [Form(_weibull, (("scale", POSITIVE), ("shape", POSITIVE), ("time shift", NOT_NEGATIVE), _TIME))],
    "glm": [Form(repair.glm, (("chance of failure on demand", PROBABILITY), _FAILURE_RATE, _REPAIR_RATE, _TIME))],
    "periodic_test": [
        Form(repair.tested, (_FAILURE_RATE, *_SCHEDULE, _TIME)),
        Form(repair.tested_and_repaired, (_FAILURE_RATE, _REPAIR_RATE, *_SCHEDULE, _TIME)),
        Form(
            repair.imperfectly_tested, (_FAILURE_RATE, _FAILURE_RATE, _REPAIR_RATE, *_SCHEDULE, *_IMPERFECTIONS, _TIME)
        ),
    ],
    "add": _folding(operator.add),
    "sub": _folding(operator.sub),
    "mul": _folding(operator.mul),
    "div": _folding(operator.truediv),
    "min": _folding(min),
    "max": _folding(max),
    "mean": [Form(lambda *values: math.fsum(values) / len(values))],
    "neg": _fixed(operator.neg, 1),
    "abs": _fixed(abs, 1),
    "pow": _fixed(math.pow, 2),
    "mod": _fixed(lambda value, divisor: math.fmod(int(value), int(divisor)), 2),  # of whole parts, as in SCRAM
    "pi": _fixed(lambda: math.pi, 0),
    **{name: _fixed(getattr(math, name), 1) for name in _FROM_MATH},
    **{name: _fixed(getattr(operator, method), 2) for name, method in _COMPARISONS.items()},
    "not": _fixed(operator.not_, 1),
    "and": [Form(lambda *values: all(values))],
    "or": [Form(lambda *values: any(values))],
    "ite": _fixed(lambda condition, then, otherwise: then if condition else otherwise, 3),
}
"""Each operation under its name, with a form for each number of arguments that it takes."""


class _Infix(NamedTuple):
    """An operation that may be written as a symbol between its arguments."""

    operation: str
    symbol: str


_INFIXES: dict[type[ast.AST], _Infix] = {
    ast.Add: _Infix("add", "+"),
    ast.Sub: _Infix("sub", "-"),
    ast.Mult: _Infix("mul", "*"),
    ast.Div: _Infix("div", "/"),
    ast.Pow: _Infix("pow", "**"),
    ast.Eq: _Infix("eq", "=="),
    ast.NotEq: _Infix("df", "!="),
    ast.Lt: _Infix("lt", "<"),
    ast.Gt: _Infix("gt", ">"),
    ast.LtE: _Infix("leq", "<="),
    ast.GtE: _Infix("geq", ">="),
    ast.And: _Infix("and", "and"),
    ast.Or: _Infix("or", "or"),
}
_SYMBOL_OF = {infix.operation: infix.symbol for infix in _INFIXES.values()}


def call(name: str, arguments: Sequence[Expression]) -> Expression:
    """Return the operation on these arguments: as a number if it does not depend on the time, and else as a ``Call``.

    Raises:
        ModelError: If the arguments do not suit the operation, or the expression passes the limits on its size.
    """
    form = _form(name, len(arguments))
    if name == "ite" and isinstance(arguments[0], float):
        condition, then, otherwise = arguments
        return then if condition else otherwise
    for value, (what, allowed) in zip(arguments, form.arguments or (), strict=False):
        # The comparison is only a quicker way to the usual answer. This runs for each time that is asked.
        if isinstance(value, float) and not (allowed.low < value < allowed.high or value in allowed):
            raise ModelError(f"the {what} of {name!r} must be {allowed.words}, not {value:g}.")
    if all(isinstance(value, float) for value in arguments):
        return _compute(name, form, arguments)
    if name == "periodic_test" and all(isinstance(value, float) for value in arguments[:-1]):
        call(name, [*arguments[:-1], 0.0])  # a trial at time 0 checks the other arguments against each other

    inner = [value for value in arguments if isinstance(value, Call)]
    terms = len(arguments) + sum(each.terms for each in inner)
    depth = 1 + max((each.depth for each in inner), default=0)
    if terms > MOST_TERMS or depth > DEEPEST:
        raise ModelError(
            f"an expression in the time may have {MOST_TERMS:,} terms, nested {DEEPEST} deep, and no more."
        )
    return Call(name, tuple(arguments), terms, depth)


def _form(name: str, count: int) -> Form:
    """Return the form of an operation that takes so many arguments, or raise ``ModelError``."""
    forms = OPERATIONS[name]
    for form in forms:
        if form.takes(count):
            return form
    counts = ["1 or more" if form.arguments is None else str(len(form.arguments)) for form in forms]
    noun = "argument" if counts == ["1"] else "arguments"
    raise ModelError(f"{name!r} takes {' or '.join(counts)} {noun}, not {count}.")


def _compute(name: str, form: Form, numbers: Sequence[Expression]) -> float:
    """Return the value of an operation on numbers, or raise ``ModelError`` if it has no finite one."""
    try:
        result = float(form.function(*numbers))
    except (ArithmeticError, ValueError) as error:
        cause = str(error)
    else:
        if math.isfinite(result):
            return result
        cause = "the result is too large"
    raise ModelError(f"{_as_function(name, numbers)} cannot be computed: {cause}.")


def evaluate(expression: Expression, time: float) -> float:
    """Return the expression's value at one time, or raise ``ModelError`` if it has none."""
    if isinstance(expression, str):
        return time
    if not isinstance(expression, Call):
        return expression
    if expression.name == "ite":  # only one branch is evaluated, since the other may have no value at this time
        condition, then, otherwise = expression.arguments
        return evaluate(then if evaluate(condition, time) else otherwise, time)
    value = call(expression.name, [evaluate(argument, time) for argument in expression.arguments])
    return evaluate(value, time)


def as_text(expression: Expression) -> str:
    """Return the expression as text that ``parse`` reads back.

    >>> as_text(parse("min(2 * 1e-5*t, 1) / (1+t)"))
    'min(2e-05 * t, 1) / (1 + t)'
    """
    if isinstance(expression, str):
        return expression
    if not isinstance(expression, Call):
        return number_text(expression)
    if not _is_infix(expression):
        return _as_function(expression.name, expression.arguments)
    operands = [_as_operand(argument) for argument in expression.arguments]
    if len(operands) == 1:  # "and" and "or" have no other spelling, and "x and x" means the same
        operands.append(operands[0])
    return f" {_SYMBOL_OF[expression.name]} ".join(operands)


def _is_infix(expression: Call) -> bool:
    """Return whether a call is written with a symbol. Python's keywords ``and`` and ``or`` cannot name a function."""
    return expression.name in ("and", "or") or (expression.name in _SYMBOL_OF and len(expression.arguments) == 2)


def _as_function(name: str, arguments: Sequence[Expression]) -> str:
    return f"{name}({', '.join(map(as_text, arguments))})"


def _as_operand(expression: Expression) -> str:
    """Return the text of an expression that stands beside a symbol, in brackets if it could bind to that."""
    if isinstance(expression, Call):
        needs_brackets = _is_infix(expression) or expression.name == "not"
    else:
        needs_brackets = not isinstance(expression, str) and expression < 0
    text = as_text(expression)
    return f"({text})" if needs_brackets else text


def parse(text: str) -> Expression:
    """Return the expression that text such as ``0.5 * exponential(1e-5, t)`` spells, or raise ``ModelError``."""
    one_line = " ".join(text.split())
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(one_line, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ModelError(f"{shown(text)} is not an expression, such as periodic_test(1e-6, 720, 0, t).") from None
    return _read(tree.body, depth=0)


def _read(node: ast.expr, depth: int) -> Expression:
    """Return the expression for a node of Python's syntax tree. All but the few kinds of node below are refused."""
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
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            name, arguments = "neg", [operand]
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            name, arguments = "not", [operand]
        case ast.BinOp(left=left, op=symbol, right=right) if type(symbol) in _INFIXES:
            name, arguments = _INFIXES[type(symbol)].operation, [left, right]
        case ast.Compare(left=left, ops=[relation], comparators=[right]) if type(relation) in _INFIXES:
            name, arguments = _INFIXES[type(relation)].operation, [left, right]
        case ast.BoolOp(op=connective, values=arguments):
            name = _INFIXES[type(connective)].operation
        case _:
            raise ModelError(
                f"column {node.col_offset + 1} of the expression cannot be read. Use finite numbers, {TIME}, "
                "+ - * / **, comparisons, and functions with unnamed arguments."
            )
    return call(name, [_read(argument, depth + 1) for argument in arguments])
