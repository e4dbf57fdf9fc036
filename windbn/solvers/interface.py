"""The one interface that every solver meets.

A solver is a class. It is given a ``Task``, and then says three things: why it cannot take the task, if it cannot; what
the task would cost it; and the answer. ``tests/solvers/test_conformance.py`` holds every solver in the table to this.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, Flag, IntEnum, auto
from functools import cached_property
from typing import ClassVar

from windbn.solvers.answer import Answer, Causes
from windbn.solvers.dynamic.solver import CHAIN, NETWORK, ModuleSolver
from windbn.solvers.options import CONFIDENCE, SolverOptions
from windbn.solvers.pipeline import module_solver
from windbn.solvers.request import Request


class Output(Flag):
    """The parts of an answer that cost extra time. The probabilities, the curve and the mean life always come."""

    NONE = 0
    DENSITY = auto()
    POSTERIORS = auto()
    ALL = DENSITY | POSTERIORS


class Cost(IntEnum):
    """A rough scale of the work that a task takes. ``auto`` tries the solvers from the cheapest up."""

    LEAST = auto()
    """The task suits the solver so well that no other is worth planning."""
    SMALL = auto()
    """The solver has planned its work, and found little of it."""
    MODERATE = auto()
    """The work is usually small, but the solver cannot know before it tries."""
    LARGE = auto()
    """The work takes seconds. ``check`` runs no dearer solver unless the user names it."""
    VERY_LARGE = auto()
    """The work may take minutes. Rather than do more, ``auto`` samples."""


class ChosenBy(Enum):
    """Who chose the solver."""

    USER = auto()
    """The user named it, so it uses its own method throughout, however long that takes."""
    AUTO = auto()
    """``auto`` chose it, so it may solve dynamic gates in whichever way is best."""
    CHECK = auto()
    """``check`` wants a second opinion, so it uses its own method throughout, and may save work on accuracy."""


@dataclass(frozen=True)
class Task:
    """All that a solver is told.

    Attributes:
        request: The checked question.
        options: The tolerance, the seed and the limits.
        wanted: The optional outputs to compute. The others are None in the answer.
        chosen_by: Who chose the solver.
        confidence: The confidence level of the intervals, if the answer is sampled.
    """

    request: Request
    options: SolverOptions
    wanted: Output = Output.ALL
    chosen_by: ChosenBy = ChosenBy.AUTO
    confidence: float = CONFIDENCE

    @cached_property
    def shared_modules(self) -> ModuleSolver | None:
        """The solver of dynamic modules that all of ``auto``'s attempts share, so that each module is solved once."""
        return module_solver(self.request.query, self.request.times, self.options.tolerance, (CHAIN, NETWORK))


class Solver(ABC):
    """One way to answer a task. An instance serves one task, so it may keep what it planned for ``solve``.

    Attributes:
        name: Its name in the result of ``check``.
        method: The value of the argument ``method`` that chooses it.
        engine: The value of the argument ``engine`` that chooses it, if its method has several solvers.
        description: Its method in words, for text reports.
        is_automatic: Whether ``auto`` may choose it.
        is_sampled: Whether its answers are random estimates. ``auto`` takes such a solver only as a last resort.
    """

    name: ClassVar[str]
    method: ClassVar[str]
    engine: ClassVar[str | None] = None
    description: ClassVar[str]
    is_automatic: ClassVar[bool] = True
    is_sampled: ClassVar[bool] = False

    def __init__(self, task: Task) -> None:
        self.task = task

    def refusal(self) -> str | None:
        """Return why this solver cannot take the task at any cost, as a clause with no full stop. None if it can."""
        return None

    @abstractmethod
    def costs_at_most(self, cost: Cost) -> bool:
        """Return whether the task would cost no more than this.

        The question has this form so that a solver can stop planning as soon as its plan grows too large.

        Raises:
            LimitError: The task passes a limit.
        """

    @abstractmethod
    def solve(self) -> Answer:
        """Return the answer, with the wanted outputs.

        Raises:
            ImpossibleEvidenceError: The evidence has probability zero.
            LimitError: The task passes a limit.
        """


class CauseSolver(Solver):
    """A solver that can also say why a node fails. ``explain`` takes the cheapest of these."""

    @abstractmethod
    def causes(self, cut_sets: int) -> Causes:
        """Return each event's effect at the one asked time, and so many of the most probable minimal cut sets."""
