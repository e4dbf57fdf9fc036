"""The one place where a solver is chosen from the table."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from windbn.base.errors import ArgumentError, LimitError
from windbn.base.notes import Note
from windbn.solvers import table
from windbn.solvers.answer import Answer
from windbn.solvers.interface import ChosenBy, Cost, Output, Solver, Task
from windbn.solvers.options import SolverOptions
from windbn.solvers.pipeline import solve_modules
from windbn.solvers.question import Question
from windbn.solvers.request import Request

AnySolver = TypeVar("AnySolver", bound=Solver)
Result = TypeVar("Result")

_ERROR_OF_SAMPLING = 2e-3  # about what a million turbines give, so an answer with a larger error is better sampled


def solve(question: Question, options: SolverOptions, wanted: Output = Output.ALL) -> Answer:
    """Check a question, and answer it with the solver that the options name, or else with the one ``auto`` takes."""
    return solve_request(Request.of(question, options), options, wanted)


def solve_request(request: Request, options: SolverOptions, wanted: Output = Output.ALL) -> Answer:
    """Answer a checked question with the solver that the options name, or else with the one that ``auto`` takes."""
    named = table.named_solver(options)
    if named is None:
        return _solve_automatically(Task(request, options, wanted, ChosenBy.AUTO))
    return solve_as_named(named(Task(request, options, wanted, ChosenBy.USER)))


def solve_as_named(solver: Solver) -> Answer:
    """Answer with the solver that the user named, however long it takes. Its refusal is an ``ArgumentError``."""
    reason = solver.refusal()
    if reason is None:
        return solver.solve()
    able = [repr(method) for method, other in table.methods().items() if other(solver.task).refusal() is None]
    raise ArgumentError(f"{reason}. Use the method {' or '.join(able)}.")


def candidates(task: Task) -> list[Solver]:
    """Return the solvers that ``auto`` may choose for a task, in the order of the table."""
    solvers = (solver(task) for solver in table.SOLVERS if solver.is_automatic)
    return [solver for solver in solvers if solver.refusal() is None]


def by_cheapest(
    solvers: Iterable[AnySolver], work: Callable[[AnySolver], Result], most: Cost = Cost.VERY_LARGE
) -> Result:
    """Do some work with the cheapest of the solvers. If that one passes a limit, go on to the next.

    Raises:
        LimitError: Every solver passes a limit, or costs more than ``most``.
    """
    untried = list(solvers)
    errors: list[LimitError] = []
    affordable = [cost for cost in Cost if cost <= most]
    for cost in affordable:
        for solver in untried.copy():
            try:
                if solver.costs_at_most(cost):
                    return work(solver)
            except LimitError as error:
                untried.remove(solver)
                errors.append(error)
    raise errors[0] if errors else LimitError("the model is too large for every solver.")


def _solve_automatically(task: Task) -> Answer:
    """Answer with the cheapest solver that does not sample. Sample if there is none, or if its error is too large."""
    solvers = candidates(task)
    try:
        answer = by_cheapest([each for each in solvers if not each.is_sampled], lambda solver: solver.solve())
    except LimitError:
        if _modules_fit(task):
            cause = "The model is too large for the network and for a decision diagram"
        else:
            cause = "The model has a dynamic module that neither a network nor a Markov chain can hold"
    else:
        if not answer.has_discretized_modules or answer.converged or answer.error <= _ERROR_OF_SAMPLING:
            return answer
        cause = "The model's dynamic gates leave too large an error in any network that fits"

    sampled = by_cheapest([each for each in solvers if each.is_sampled], lambda solver: solver.solve())
    note = Note("sampled", f"{cause}, so it was sampled.", subject=cause)
    return replace(sampled, notes=(note, *sampled.notes))


def _modules_fit(task: Task) -> bool:
    """Return whether every dynamic module can be solved. The attempts have kept their outcomes, so this is quick."""
    try:
        solve_modules(task.request.query, task.shared_modules)
    except LimitError:
        return False
    return True
