"""One self-contained HTML page about a model. The studies write its sections, and this module puts them together."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import networkx as nx

from windbn import __version__
from windbn.app.studies import report_sections
from windbn.base.arguments import argument_name
from windbn.base.errors import ArgumentError, LimitError
from windbn.base.files import FilePath, as_path, check_writable, protecting_inputs, write_text
from windbn.base.limits import DEFAULT_MEMORY
from windbn.farm.model.farm import Farm
from windbn.farm.options import SimulationOptions, WeatherSource
from windbn.farm.page import farm_page
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.model.meaning.table import each_kind_once
from windbn.present.page import Page, Section, fill_template
from windbn.present.text import heading
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.solvers.selection import solve_request
from windbn.studies.collapse.model import CollapseModel
from windbn.studies.collapse.page import collapse_page
from windbn.studies.model_kinds import check_arguments_suit
from windbn.studies.reliability.analyze import as_analysis
from windbn.studies.reliability.context import ReportContext
from windbn.tables.options import TableOptions
from windbn.tables.roles import Chosen

_log = logging.getLogger("windbn")
_TEMPLATE = Path(__file__).with_name("page.html")


@protecting_inputs()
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
    weather: "WeatherSource | None" = None,
    column: Chosen = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> bool | None:
    """Write one HTML page about a model, to send or print. The page needs no other file and no internet connection.

    For a fault tree, the page holds the results of ``analyze``, sliders for the wind, the model and its assumptions,
    the Bayesian network, and the results of ``explain``, ``sensitivity``, ``risk`` and ``check``. A section that cannot
    be made keeps its heading, and says why. For a collapse model the page holds the results of ``collapse``, and for a
    farm those of ``simulate``.

    The arguments from ``at`` to ``max_memory`` are for a fault tree, but ``seed`` serves a farm too. Those from
    ``runs`` on are only for a farm. A collapse model ignores those from ``uncertainty`` to ``max_memory``.

    Args:
        model: A fault tree, a collapse model or a farm.
        output: The file to write. Its name must end in ``.html`` or ``.htm``.
        at: One time or several, in the model's unit or with a suffix, as in ``"1y"``. By default the model's mission
            time, or else one year. Sections that need a single time use the first.
        node: The gate or event to report on. By default the top.
        failed_by: Nodes that were seen to have failed by a time, as ``{node: time}``.
        working_at: Nodes that were seen still working at a time.
        failed_at: Nodes that were seen to fail at a moment.
        given: Factors that are known to be in a band, as ``{factor: band}``.
        force_failed: Nodes that are made to fail at time 0. This tells nothing about their causes.
        force_working: Nodes that are made never to fail.
        uncertainty: False holds every parameter at its given value.
        tolerance: The largest error of the reliability curve, as in ``analyze``.
        seed: The seed of whatever is sampled.
        max_memory: The most memory for one computation, in bytes or as text such as ``"2GB"``.
        runs: How many lives of the farm to simulate. By default 30.
        weather: An hourly file or data frame to use in place of the farm's own, or ``"none"`` for no weather limits.
        column: The columns of the weather file to use, as in ``simulate``.
        sheet: The sheet, if the weather file is a workbook with several tables.
        encoding: The weather file's encoding, if it cannot be told.
        decimal: Its decimal mark, ``"."`` or ``","``, if that cannot be told.
        date_order: Its order of day, month and year, such as ``"dmy"``, if that cannot be told.

    Returns:
        Whether the cross-checks agree, or None if none could be made. If they disagree, the top of the page says so.

    Raises:
        ArgumentError: An argument is not valid, or has no meaning for this kind of model.
        ModelError: The model is not valid.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The main analysis or the simulation is too large.
        FileError: The page cannot be written.
        DataError: The weather file cannot be understood.

    Examples:
        >>> import pathlib, tempfile
        >>> import windbn as wb
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     wb.report(wb.load("safety_system"), pathlib.Path(folder, "collapse.html"))
        True
    """
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    question = Question.of(model, at, node=node, evidence=evidence, uncertainty=uncertainty)
    table = TableOptions(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order, column=column)
    simulation = SimulationOptions(runs, weather, table)
    if isinstance(model, CollapseModel):
        options = SolverOptions()  # its page has no use for the user's, so they are not checked
    else:
        options = SolverOptions.of(tolerance=tolerance, seed=seed, max_memory=max_memory)
    check_arguments_suit(question, options, simulation)

    target = as_path(output)
    check_writable(target, "output")
    if target.suffix.lower() not in (".html", ".htm"):
        raise ArgumentError(f"{target}: a report is a web page, so its name must end in .html.")

    if isinstance(model, Farm):
        page = farm_page(model, simulation, options.seed)
    elif isinstance(model, CollapseModel):
        _check_nothing_is_asked(question)
        page = collapse_page(model)
    else:
        with each_kind_once():
            page = _tree_page(question, options)
    write_text(target, [fill_template(_TEMPLATE, page=page, version=__version__)])
    return page.agree


def _check_nothing_is_asked(question: Question) -> None:
    """Refuse a time, a node or evidence for a collapse model. The time 0 and an empty name ask nothing."""
    given = {"at": question.at or (), "node": (question.node,), **vars(question.evidence)}
    for name, values in given.items():
        if any(values):
            raise ArgumentError(f"{argument_name(name)} has no meaning for a collapse model.")


def _tree_page(question: Question, options: SolverOptions) -> Page:
    """Analyze a fault tree, and let each study in the table add its sections."""
    if question.at == ():
        raise ArgumentError("a report needs at least one time.")
    request = Request.of(question, options)
    context = ReportContext(question, options, request, as_analysis(request, solve_request(request, options)))

    sections = []
    for study, row in report_sections():
        _log.info(row.title.lower())
        try:
            section = study.section_function(row)(context)
        except (ArgumentError, LimitError) as error:
            section = Section(lead=f"Left out, because {error}")
        if section is not None:
            sections.append(replace(section, title=section.title or row.title))

    title, *evidence_lines = heading(context.analysis)
    description = question.model.graph.get("description") or ""
    return Page(title, [description, *evidence_lines], sections)
