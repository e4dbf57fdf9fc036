"""How a question is to be solved: by which solver, how accurately, and within what limits."""

from dataclasses import dataclass, fields

from windbn.base.arguments import check_count, check_fraction
from windbn.base.limits import DEFAULT_MEMORY, parse_memory

DEFAULT_TOLERANCE = 1e-4
DEFAULT_ITERATIONS = 100
AUTO = "auto"
DEFAULT_ENGINE = "fast"
CONFIDENCE = 0.99
"""The usual confidence level of whatever is sampled."""

_DEFAULT_BYTES = parse_memory(DEFAULT_MEMORY)


@dataclass(frozen=True, kw_only=True)
class SolverOptions:
    """The arguments of ``analyze`` that choose a solver and set its accuracy. ``of`` builds them from a user's values.

    Attributes:
        method: The method of a solver in the table of solvers, or ``"auto"`` to let windbn choose.
        engine: What does the inference for the method ``"bn"``.
        tolerance: The largest error of the reliability curve. None leaves it to the solver.
        max_iterations: The most passes of dynamic discretization.
        samples: How many turbines sampling simulates. None leaves it to the solver.
        seed: The seed of whatever is sampled.
        max_memory: The most memory for one computation, in bytes.
    """

    method: str = AUTO
    engine: str = DEFAULT_ENGINE
    tolerance: float | None = None
    max_iterations: int = DEFAULT_ITERATIONS
    samples: int | None = None
    seed: int = 0
    max_memory: int = _DEFAULT_BYTES

    @classmethod
    def of(
        cls,
        *,
        method: str | None = None,
        engine: str | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        samples: int | None = None,
        seed: int = 0,
        max_memory: int | str | None = None,
    ) -> "SolverOptions":
        """Check a user's numbers. None stands for the default.

        ``method`` and ``engine`` are checked later, against the table of solvers.
        """
        return cls(
            method=AUTO if method is None else method,
            engine=DEFAULT_ENGINE if engine is None else engine,
            tolerance=None if tolerance is None else check_fraction("tolerance", tolerance),
            max_iterations=DEFAULT_ITERATIONS
            if max_iterations is None
            else check_count("max_iterations", max_iterations),
            samples=None if samples is None else check_count("samples", samples),
            seed=check_count("seed", seed, least=0),
            max_memory=_DEFAULT_BYTES if max_memory is None else parse_memory(max_memory),
        )

    def arguments_used(self) -> list[str]:
        """Return the names of the arguments that differ from their defaults."""
        return [field.name for field in fields(self) if getattr(self, field.name) != field.default]
