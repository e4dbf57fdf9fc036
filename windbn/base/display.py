"""How a value shows itself in a notebook.

A result's class inherits ``Displayed``, and knows nothing of its text. The ``__init__.py`` of its folder registers the
function that makes the HTML. Python runs that file before it can reach the class, so the function is there even for a
result that was unpickled. The function imports the text when it is called, so nobody else waits for that import.
"""

from collections.abc import Callable
from typing import Any, TypeVar

_AsHtml = TypeVar("_AsHtml", bound=Callable[[Any], str | None])

_by_package: dict[str, Callable[[Any], str | None]] = {}


def shows_values_of(package: str) -> Callable[[_AsHtml], _AsHtml]:
    """Return a decorator that registers a function as the display of each ``Displayed`` class in a package.

    The function takes the value and returns HTML, or None to leave the value to its ``repr``.
    """

    def register(as_html: _AsHtml) -> _AsHtml:
        _by_package[package] = as_html
        return as_html

    return register


class Displayed:
    """Gives a class the method that Jupyter looks for."""

    def _repr_html_(self) -> str | None:
        # A user's subclass is defined in no package of ours, so the base classes count too.
        for kind in type(self).__mro__:
            package = kind.__module__
            while package:
                if package in _by_package:
                    return _by_package[package](self)
                package = package.rpartition(".")[0]
        return None
