"""The table of studies, which the command line and the report both read.

A study is one folder and one row here. A row holds only names, so reading the table imports no study.
``windbn --help`` imports every ``command.py``, and so each command imports its study only when it runs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windbn.studies.reliability.context import SectionWriter


@dataclass(frozen=True)
class ReportSection:
    """A study's section in the report about a fault tree.

    Attributes:
        place: The report shows its sections in the order of these numbers.
        title: The heading.
        function: The name of the function in the folder's ``page.py`` that writes the section.
    """

    place: int
    title: str
    function: str = "section"


@dataclass(frozen=True)
class Study:
    """A folder that answers one kind of question: a study of a model, the simulation of a farm, or a fit to data.

    Attributes:
        folder: The folder's name as a Python package.
        commands: Its commands, as the user types them. The command ``"fit wind"`` is the function ``fit_wind_command``
            in the folder's ``command.py``.
        sections: Its sections in the report about a fault tree.
    """

    folder: str
    commands: tuple[str, ...]
    sections: tuple[ReportSection, ...] = ()

    def command_function(self, command: str) -> Callable[..., None]:
        """Import the function of one of the study's commands."""
        name = command.replace(" ", "_").replace("-", "_")
        return getattr(import_module(f"{self.folder}.command"), f"{name}_command")

    def section_function(self, section: ReportSection) -> "SectionWriter":
        """Import the function that writes one of the study's sections."""
        return getattr(import_module(f"{self.folder}.page"), section.function)


# `windbn --help` lists the commands in this order.
STUDIES = [
    Study(
        "windbn.studies.reliability",
        ("analyze", "check"),
        (
            ReportSection(10, "Results", "results_section"),
            ReportSection(40, "Assumptions", "assumptions_section"),
            ReportSection(90, "Cross-check", "check_section"),
        ),
    ),
    Study("windbn.studies.explain", ("explain",), (ReportSection(60, "Importance"),)),
    Study("windbn.studies.sweep", ("sweep",), (ReportSection(20, "Another wind"),)),
    Study("windbn.studies.sensitivity", ("sensitivity",), (ReportSection(70, "Sensitivity"),)),
    Study("windbn.studies.risk", ("risk",), (ReportSection(80, "Risk"),)),
    # A collapse model and a farm are no fault trees. The page.py of each writes a whole report.
    Study("windbn.studies.collapse", ("collapse",)),
    Study("windbn.farm", ("simulate",)),
    Study(
        "windbn.studies.draw",
        ("draw",),
        (ReportSection(30, "Model", "tree_section"), ReportSection(50, "Bayesian network", "network_section")),
    ),
    Study("windbn.fitting.wind", ("fit wind",)),
    Study("windbn.fitting.growth", ("fit growth",)),
    Study("windbn.fitting.life", ("fit life",)),
]


def report_sections() -> list[tuple[Study, ReportSection]]:
    """Return every section with its study, in the report's order."""
    pairs = [(study, section) for study in STUDIES for section in study.sections]
    return sorted(pairs, key=lambda pair: pair[1].place)
