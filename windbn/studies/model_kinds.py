"""The check for a function that takes either a farm or a fault tree, and so has the arguments of both."""

from windbn.base.arguments import argument, argument_name
from windbn.base.errors import ArgumentError
from windbn.farm.model.farm import Farm
from windbn.farm.options import SimulationOptions
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question


def check_arguments_suit(question: Question, options: SolverOptions, simulation: SimulationOptions) -> None:
    """Refuse an argument that has no meaning for the question's kind of model. The seed serves every kind."""
    if isinstance(question.model, Farm):
        unsuited = [name for name in (*question.arguments_used(), *options.arguments_used()) if name != "seed"]
        reason = "has no meaning for a farm"
    else:
        unsuited = simulation.arguments_used()
        reason = "is only for a farm"
    if unsuited:
        name = unsuited[0]
        typed = argument(name, False) if name == "uncertainty" else argument_name(name)  # its flag is a negation
        raise ArgumentError(f"{typed} {reason}.")
