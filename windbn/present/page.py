"""The parts of a web page about a model, as values. The studies make them, and ``report`` puts them in its template."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from windbn.base.errors import ArgumentError
from windbn.present import html
from windbn.present.charts.files import drawn
from windbn.present.text import Paragraphs, visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The width and height of a chart, in inches. Two fit side by side.
CHART, TALL_CHART = (5.4, 3.7), (5.4, 4.6)


@dataclass(frozen=True)
class Section:
    """One section of a page. Its parts are shown in the order of these fields, and an empty one is left out.

    Attributes:
        title: The heading. A study may leave it to its row in the table of studies.
        lead: A first paragraph, as plain text.
        diagram: A picture that keeps its own width, as HTML.
        charts: Pictures that share the page's width, as HTML.
        body: Tables and paragraphs, as HTML.
        points: The items of a list, as plain text.
        agree: Whether the section's cross-check agrees, or None if it has none. False puts a warning atop the page.
    """

    title: str = ""
    lead: str = ""
    diagram: str = ""
    charts: tuple[str, ...] = ()
    body: str = ""
    points: tuple[str, ...] = ()
    agree: bool | None = None


@dataclass(frozen=True)
class Page:
    """A whole page.

    Attributes:
        title: The main heading.
        lines: What stands under it, as plain text. An empty line is left out.
        sections: The sections, in order.
    """

    title: str
    lines: list[str]
    sections: list[Section]

    @property
    def agree(self) -> bool | None:
        """Whether all of the page's cross-checks agree, or None if none could be made."""
        verdicts = [section.agree for section in self.sections if section.agree is not None]
        return all(verdicts) if verdicts else None


def summary(text: Paragraphs) -> str:
    """Return a result's text as HTML, without its first paragraph. That says what was asked, as the page's top does."""
    return html.paragraphs(text, skip=1)


def chart_of(
    draw: "Callable[..., Axes]", result: object, words: str, size: tuple[float, float] = CHART
) -> tuple[str, ...]:
    """Return one chart for a section's ``charts``, or none if the result has no such picture.

    Args:
        draw: A function of ``windbn.plot``. ``functools.partial`` gives it options.
        result: What it draws.
        words: The chart's description, for those who cannot see it.
        size: The width and height, in inches.
    """
    try:
        return (html.image(drawn(partial(draw, result), size), words),)
    except ArgumentError:
        return ()


def fill_template(template: Path, **values: object) -> str:
    """Fill in a Jinja template. Values are escaped, and the filter ``visible`` makes a user's text one safe line."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(loader=FileSystemLoader(template.parent), autoescape=True, undefined=StrictUndefined)
    environment.filters["visible"] = lambda text: visible(" ".join(text.split()))
    return environment.get_template(template.name).render(values)
