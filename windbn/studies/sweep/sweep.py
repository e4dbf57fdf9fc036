"""A model at many values of its numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx

from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.parallel import check_workers
from windbn.farm.model.farm import Farm
from windbn.farm.options import SimulationOptions
from windbn.farm.simulate import check_arguments, farm_arguments
from windbn.farm.sweep import sweep_farm
from windbn.model.evidence import Bands, Names, Time, Times
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.studies.sweep.tree_sweep import sweep_tree
from windbn.studies.sweep.varying import portable
from windbn.tables.options import TableOptions


def sweep(
    model: nx.DiGraph | Farm,
    vary: Mapping[str, Any] | Iterable[tuple[str, Any]],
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
    method: str = "auto",
    engine: str = "fast",
    tolerance: float | None = None,
    max_iterations: int = DEFAULT_ITERATIONS,
    samples: int | None = None,
    seed: int = 0,
    max_memory: int | str = DEFAULT_MEMORY,
    runs: int | None = None,
    weather: Any = None,
    column: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    jobs: int = 1,
    scheduler: Any = None,
) -> Any:
    """Analyze a node, or simulate a farm, at every combination of some values of the model's numbers.

    Args:
        vary: Each number's dotted path, such as ``"wind.scale"`` or ``"gearbox.regulation"``, with its values.
        jobs: The processes to use, or -1 for one on each core.
        scheduler: The address of a Dask scheduler to use instead, or a Dask client.

    The other arguments are those of ``analyze``, for a ``Sweep``. A farm takes the ``runs``, ``seed`` and ``weather``
    of ``simulate``, with the arguments that say how to read it, and gives a ``FarmSweep``.

    >>> import windbn as wb
    >>> wb.sweep(wb.load("geared_turbine"), {"wind.scale": [6, 14, 20]}).reliability.round(4)
    array([[0.9616],
           [0.9513],
           [0.9336]])
    """
    arguments, for_a_farm = portable(locals()), farm_arguments(locals())
    check_arguments(sweep, model, arguments | for_a_farm)
    check_workers(jobs, scheduler)
    if isinstance(model, Farm):
        options = SimulationOptions(runs, weather, TableOptions(sheet, encoding, decimal, date_order, column))
        return sweep_farm(model, vary, options, seed, jobs, scheduler)
    return sweep_tree(model, vary, arguments, jobs, scheduler)
