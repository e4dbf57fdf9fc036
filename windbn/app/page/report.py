"""One self-contained HTML page about a model."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import networkx as nx

from windbn import __version__
from windbn.app.page.sections import TreePage, collapse_page
from windbn.base.arguments import as_list
from windbn.base.errors import ArgumentError
from windbn.base.files import FilePath, as_path, check_writable, write_text
from windbn.base.limits import DEFAULT_MEMORY
from windbn.farm.model.farm import Farm
from windbn.farm.page import farm_page
from windbn.farm.simulate import check_arguments, farm_arguments, simulate
from windbn.model.evidence import Bands, Names, Time, Times
from windbn.present.text import visible
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.solvers.request import EVIDENCE
from windbn.studies.collapse.model import CollapseModel
from windbn.studies.sweep.varying import portable

_USUAL = {"method": "auto", "engine": "fast", "max_iterations": DEFAULT_ITERATIONS, "samples": None}


def report(
    model: nx.DiGraph | CollapseModel | Farm,
    output: FilePath,
    at: Time | Iterable[Time] | None = None,
    *,
    node: str | None = None,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
    uncertainty: bool = True,
    tolerance: float | None = None,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
    runs: int | None = None,
    weather: Any = None,
    column: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> bool | None:
    """Write a page with the model, its assumptions, results, pictures, importance, risk and the cross-check.

    The arguments are those of ``analyze``, or for a farm of ``simulate``. What is for one time only takes the first.
    Returns whether the solvers of the cross-check agree, or None if only one could answer.
    """
    arguments, for_a_farm = portable(locals()) | _USUAL, farm_arguments(locals())
    check_arguments(report, model, arguments | for_a_farm)
    check_writable(target := as_path(output))
    if target.suffix.lower() not in (".html", ".htm"):
        raise ArgumentError(f"{target}: a report is a web page, so its name must end in .html.")
    if isinstance(model, Farm):
        page = farm_page(model, simulate(model, seed=seed, check=True, **for_a_farm))
    elif isinstance(model, CollapseModel):
        if unused := [key for key in ("at", "node", *EVIDENCE) if arguments[key]]:
            raise ArgumentError(f"{unused[0]} has no meaning for a collapse model.")
        page = collapse_page(model)
    elif at is not None and not as_list(arguments["at"]):
        raise ArgumentError("a report needs at least one time.")
    else:
        page = TreePage(model, arguments).page()

    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    templates.filters["visible"] = lambda text: visible(" ".join(text.split()))
    write_text(target, [templates.get_template("page.html").render(page=page, version=__version__)])
    return page.agree
