"""What the report hands to each study that writes a section about a fault tree."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from windbn.base.errors import LimitError
from windbn.present.page import Section
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.studies.reliability.result import Analysis


@dataclass(frozen=True)
class ReportContext:
    """The report's question, and its main answer.

    Attributes:
        question: What the user asked, with the model as the user gave it.
        options: How to solve it.
        request: The question after checking, with the fault tree and its Bayesian network.
        analysis: What ``analyze`` answers.
    """

    question: Question
    options: SolverOptions
    request: Request
    analysis: Analysis

    @property
    def first_time(self) -> float:
        """The time for sections that need a single one, in the model's unit."""
        return float(self.analysis.times[0])

    def at_first_time(self) -> Question:
        """Return the question for the first of its times alone."""
        return replace(self.question, at=(self.first_time,))

    def refuse_if_sampled(self) -> None:
        """Raise ``LimitError`` if only sampling could answer. A section that needs exact answers calls this first."""
        if self.analysis.sampling:
            raise LimitError("the model can only be sampled.")


SectionWriter = Callable[[ReportContext], Section | None]
"""A function in a study's ``page.py``.

It returns None if the model has nothing for the section. If it raises ``ArgumentError`` or ``LimitError``, the report
keeps the heading and says "Left out, because" with the message.
"""
