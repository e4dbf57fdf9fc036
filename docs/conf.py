"""How Sphinx builds the manual as a site. The README gives the command.

The pages are plain Markdown, so that they also read well on a code host. This file adds what only the site needs:

- The navigation, which it takes from the tables in ``index.md``.
- The API reference, which it generates from the docstrings of the names in each public module's ``__all__``.
"""

import inspect
import re
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from pygments.lexers.special import TextLexer

import windbn as wb

if TYPE_CHECKING:  # the tests read this file without Sphinx
    from docutils.nodes import document
    from sphinx.application import Sphinx

project = "windbn"
release = wb.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_heading_anchors = 3  # links to headings then work as they do on a code host

autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autosummary_generate = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"windbn {release}"
html_show_copyright = False
html_copy_source = False

API_FOLDER = "reference/generated"


@dataclass(frozen=True)
class ApiPage:
    """One generated page of the API reference.

    Attributes:
        stem: The page's file name, without a suffix.
        title: Its heading.
        module: The public module that exports its names.
        names: The functions and classes that it documents.
        has_results: Whether windbn makes these objects for the user. Their methods are then public, and their
            constructors are not. For the classes that a user builds a model from, it is the other way round.
    """

    stem: str
    title: str
    module: ModuleType
    names: list[str]
    has_results: bool = False

    def source(self) -> str:
        """Return the page as reStructuredText: a table of summaries, and then each name's docstring."""
        lines = [self.title, "=" * len(self.title), "", f".. currentmodule:: {self.module.__name__}", ""]
        lines += [".. autosummary::", "   :nosignatures:", ""]
        lines += [f"   {name}" for name in self.names]
        for name in self.names:
            lines += ["", self._directive(name)]
        return "\n".join(lines) + "\n"

    def _directive(self, name: str) -> str:
        value = getattr(self.module, name)
        if not inspect.isclass(value):
            return f".. autofunction:: {name}"
        if issubclass(value, Exception):
            return f".. autoexception:: {name}"
        if self.has_results:
            return f".. autoclass:: {name}()\n   :members:\n   :inherited-members: tuple"
        return f".. autoclass:: {name}"


def api_pages() -> list[ApiPage]:
    """Sort every public name onto one page."""
    functions, models, results, errors = [], [], [], []
    for name in wb.__all__:
        value = getattr(wb, name)
        if inspect.ismodule(value):
            continue
        if not inspect.isclass(value):
            functions.append(name)
        elif issubclass(value, Exception) or value is wb.Problem:
            errors.append(name)
        elif hasattr(value, "to_frame") or value in (wb.Curve, wb.Network):
            results.append(name)
        else:
            models.append(name)
    return [
        ApiPage("functions", "Functions", wb, functions),
        ApiPage("models", "Classes for building a model", wb, models),
        ApiPage("results", "Result classes", wb, results, has_results=True),
        ApiPage("records", "Records inside results", wb.results, list(wb.results.__all__), has_results=True),
        ApiPage("plot", "Plot functions", wb.plot, list(wb.plot.__all__)),
        ApiPage("errors", "Exceptions", wb, errors),
    ]


def write_api_pages(app: "Sphinx") -> None:
    """Write the generated pages where Sphinx will find them. Git ignores that folder."""
    folder = Path(app.srcdir, API_FOLDER)
    folder.mkdir(exist_ok=True)
    for page in api_pages():
        (folder / f"{page.stem}.rst").write_text(page.source(), encoding="utf-8")


def toctree(pages: list[str], *options: str) -> str:
    """Return the directive that puts pages into the site's navigation."""
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def add_navigation(app: "Sphinx", name: str, source: list[str]) -> None:
    """Add the navigation to a page that Sphinx has just read. Sphinx passes its text as the one item of ``source``.

    Each section of the index becomes a section of the sidebar, with the pages that begin its table's rows.
    """
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            heading = section.partition("\n")[0]
            pages = re.findall(r"^\| \[[^]]+\]\((\S+)\.md\)", section, flags=re.MULTILINE)
            source[0] += toctree(pages, ":hidden:", f":caption: {heading}")
    elif name == "reference/api":
        pages = [f"/{API_FOLDER}/{page.stem}" for page in api_pages()]
        source[0] += "\n## The public names\n" + toctree(pages, ":maxdepth: 1")


def shorten_field_types(app: "Sphinx", what: str, name: str, value: object, options: object, lines: list[str]) -> None:
    """Show the type of a class's field by its bare name, since the module that defines it is internal."""
    for number, line in enumerate(lines):
        if line.startswith(":vartype "):
            lines[number] = re.sub(r"(?<![\w.~])(?:\w+\.)+\w+", r"~\g<0>", line)  # Sphinx shortens a name after ~


def show_formulas_as_text(app: "Sphinx", page: "document") -> None:
    """Keep the indented blocks of docstrings, which hold formulas, from being coloured as if they were Python."""
    for block in page.findall(lambda node: node.tagname == "literal_block"):
        block.setdefault("language", "text")


def setup(app: "Sphinx") -> None:
    """Connect this file's steps to the build."""
    app.connect("builder-inited", write_api_pages)
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", shorten_field_types, priority=900)  # after napoleon has written them
    app.connect("doctree-read", show_formulas_as_text, priority=100)  # before Sphinx fills in its default language
    for language in ("csv", "dft"):  # Pygments has no highlighting for these
        app.add_lexer(language, TextLexer)
