"""The one table of solvers. ``auto``, ``check``, ``explain`` and every other study choose from it."""

from windbn.base.arguments import check_choice
from windbn.base.errors import ArgumentError
from windbn.solvers.bdd.solver import DiagramSolver
from windbn.solvers.interface import Solver
from windbn.solvers.network import NetworkSolver, PgmpySolver
from windbn.solvers.options import AUTO, DEFAULT_ENGINE, SolverOptions
from windbn.solvers.sampling.solver import SamplingSolver

SOLVERS: list[type[Solver]] = [
    NetworkSolver,
    PgmpySolver,
    DiagramSolver,
    SamplingSolver,
]
"""``check`` reports the solvers in this order, and ``auto`` takes the earlier of two that cost the same."""


def methods() -> dict[str, type[Solver]]:
    """Return each method's name with its default solver, which is its first in the table."""
    found: dict[str, type[Solver]] = {}
    for solver in SOLVERS:
        found.setdefault(solver.method, solver)
    return found


def named_solver(options: SolverOptions) -> type[Solver] | None:
    """Return the solver that ``method`` and ``engine`` name, or None if they leave the choice to ``auto``.

    Raises:
        ArgumentError: The table has no such method or engine, or the two do not go together.
    """
    engines = {solver.engine: solver for solver in SOLVERS if solver.engine}
    method = check_choice("method", options.method, [AUTO, *methods()])
    engine = check_choice("engine", options.engine, engines)
    if engine == DEFAULT_ENGINE:
        return methods().get(method)
    solver = engines[engine]
    if method not in (AUTO, solver.method):
        raise ArgumentError(
            f"the engine {engine!r} belongs to the method {solver.method!r}, and cannot serve {method!r}."
        )
    return solver
