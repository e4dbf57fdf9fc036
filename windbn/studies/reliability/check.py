"""The same question put to every solver that applies."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np

from windbn.base.cross_check import Check, verdict
from windbn.base.errors import LimitError
from windbn.base.limits import DEFAULT_MEMORY
from windbn.base.units import exact
from windbn.inference.factor_quadrature import resolved
from windbn.inference.pgmpy_engine import PgmpyEngine
from windbn.inference.solution import DIGITS
from windbn.model.evidence import Bands, Names, Time, Times
from windbn.network.quadrature import FIRST_LEVEL
from windbn.network.variables import is_dynamic
from windbn.solvers.engines import Engines
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.solvers.selection import QUICK_NETWORK, Job
from windbn.studies.reliability.analyze import read_job
from windbn.studies.reliability.comparison import Comparison
from windbn.studies.reliability.result import Analysis

_log = logging.getLogger("windbn")
_CONFIDENCE = 1 - 1e-6  # so that chance alone all but never fails a check
_SMALLEST, _INSTANT = 1e-280, 1e-14
_QUICK_TABLES = 2**29  # bytes, which keep a dynamic module to its coarsest partitions

Difference = tuple[str, float, float]
"""What is compared, the difference, and the most that the errors explain."""


def check(
    model: nx.DiGraph,
    at: Time | Iterable[Time] | None = None,
    *,
    node: str | None = None,
    target: float | Iterable[float] | None = None,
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
) -> Comparison:
    """Run ``analyze`` with every solver that applies, and see whether they agree within their errors.

    The arguments are those of ``analyze``. The solver that ``method`` and ``engine`` name is run however large the
    model is. ``tolerance`` does not apply to sampling.

    >>> import windbn as wb
    >>> result = wb.check(wb.load("starter"), samples=10_000)
    >>> result.agree, list(result.solvers)
    (True, ['bn', 'pgmpy', 'exact', 'sample'])
    """
    job = read_job(locals())
    demanded = engine if engine != "fast" else method
    solvers, skipped = {}, {}
    for name, solver in _solvers(job, demanded).items():
        if name in ("bn", "pgmpy") and name != demanded and (reason := job.request.why_no_time()):
            skipped[name] = f"it needs times to failure, and {reason}."
            continue
        _log.info("solver %s", name)
        try:
            solvers[name] = solver()
        except LimitError as error:
            if name == demanded:
                raise
            skipped[name] = str(error)
    if not solvers:
        raise LimitError("\n  ".join(["no solver can answer.", *(f"{name}: {why}" for name, why in skipped.items())]))
    checks = tuple(_compare(*pair, solvers) for pair in combinations(solvers, 2))
    return Comparison(agree=verdict(checks), solvers=solvers, skipped=skipped, checks=checks)


def _solvers(job: Job, demanded: str) -> dict[str, Callable[[], Analysis]]:
    def network(name: str, engine: str, is_quick: Callable[[], bool], planned: Engines | None = None) -> Analysis:
        if name != demanded and not is_quick():
            flag = "--engine pgmpy" if name == "pgmpy" else "--method bn"
            raise LimitError(f"its tables are too large to be quick. {flag} tries it all the same.")
        return job.by_network(engine, planned)

    def by_default_engine() -> Analysis:
        planned = job.network_engines("fast")
        return network("bn", "fast", lambda: planned.resolving.at().fits(4 * QUICK_NETWORK), planned)

    def by_pgmpy() -> Analysis:
        if demanded == "pgmpy" or not is_dynamic(query.network):
            return network("pgmpy", "pgmpy", lambda: PgmpyEngine.is_quick(resolved(query, FIRST_LEVEL)))
        small = replace(job.request, query=replace(query, max_memory=min(query.max_memory, _QUICK_TABLES)))
        planned = replace(job, request=small).network_engines("pgmpy")
        return network("pgmpy", "pgmpy", lambda: PgmpyEngine.is_quick(query), planned)

    query = job.request.query
    return {
        "bn": by_default_engine,
        "pgmpy": by_pgmpy,
        "exact": job.by_diagram,
        "sample": lambda: replace(job, tolerance=None).by_sampling(_CONFIDENCE),
    }


def _compare(first: str, second: str, solvers: dict[str, Analysis]) -> Check:
    """The check of whatever differs most, for what is allowed. Only the second may be sampled."""
    ours, theirs = solvers[first], solvers[second]
    found = [*_chances(ours, theirs), *_lives(ours, theirs), *_bands(ours, theirs)]
    what, difference, allowed = max(
        found,
        key=lambda each: math.inf if math.isnan(each[1]) else float(each[1]) / float(each[2] + _SMALLEST),
        default=("nothing", 0, 0),
    )
    return Check.of(f"{first} and {second}", difference, allowed, what)


def _reach(estimate: float, interval: Iterable[float], towards: float) -> float:
    low, high = interval
    return high - estimate if towards > estimate else estimate - low


def _chances(ours: Analysis, theirs: Analysis) -> Iterator[Difference]:
    """At the asked times the smaller tail is compared, so that 1e-12 and 2e-12 do not pass as the same."""
    # An instant has a width in floating point, within which a second failure has a chance of that order.
    least = _INSTANT if any(" failed at " in seen for seen in ours.evidence) else _SMALLEST
    for at, time in enumerate(ours.times):
        tail = "unreliability" if ours.unreliability[at] < 0.5 else "reliability"
        one, other = getattr(ours, tail)[at], getattr(theirs, tail)[at]
        allowed = least + sum(
            min(max(DIGITS, 2 * each.relative_error) * max(one, other), 2 * each.error)
            for each in (ours, theirs)
            if not each.sampling
        )
        allowed += _reach(other, getattr(theirs.sampling, tail)[at], one) if theirs.sampling else 0
        yield f"the {tail} at {exact(time)} {ours.time_unit}", abs(one - other), allowed


def _lives(ours: Analysis, theirs: Analysis) -> Iterator[Difference]:
    if not math.isnan(ours.mttf + theirs.mttf) and ours.mttf != theirs.mttf:
        yield "the mean life", abs(ours.mttf - theirs.mttf), ours.mttf_error + theirs.mttf_error
    if ours.curve and theirs.curve and not theirs.sampling:
        times = np.union1d(*(each.curve.to_dict()["times"] for each in (ours, theirs) if each.curve))
        gap = np.abs(ours.curve.reliability(times) - theirs.curve.reliability(times)).max()
        yield "the reliability curve", gap, ours.error + theirs.error


def _bands(ours: Analysis, theirs: Analysis) -> Iterator[Difference]:
    intervals = theirs.sampling.environment if theirs.sampling else {}
    for factor, bands in ours.environment.items() if ours.evidence else ():
        for band, one in bands.items():
            other = theirs.environment[factor][band]
            allowed = _reach(other, intervals[factor][band], one) if factor in intervals else 0.0
            allowed += sum(max(each.tolerance, each.error) for each in (ours, theirs) if not each.sampling)
            yield f"the chance that {factor} is {band}", abs(one - other), allowed
