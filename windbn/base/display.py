"""How a notebook shows a value. ``report/notebook.py`` registers the HTML of each type when it is imported."""

from functools import singledispatch
from importlib import import_module


@singledispatch
def as_html(value: object) -> str | None:
    """None leaves the value to its ``repr``."""
    return None


class Displayed:
    """Gives a class the method that Jupyter looks for."""

    def _repr_html_(self) -> str | None:
        import_module("windbn.app.notebook")
        return as_html(self)
