"""A node's reliability on a grid of values of the model's numbers.

Most points need an analysis each. But the numbers of one factor with fixed exposure only reweight its bands, as
``by_band`` explains. So the axes are divided into the *reweighted* ones, which cost nothing, and the *solved* ones.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from windbn.base.arrays import Array, read_only
from windbn.base.errors import ArgumentError, ImpossibleEvidenceError, LimitError, ModelError, Place
from windbn.base.limits import MAX_POINTS
from windbn.base.notes import note_texts
from windbn.base.parallel import spread
from windbn.base.units import number_text
from windbn.model.axes import read_axes, read_values
from windbn.model.editing import changed
from windbn.model.paths import Number, Paths
from windbn.model.tree import FaultTree
from windbn.model.validation import read_tree
from windbn.solvers import table
from windbn.solvers.answer import Answer
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.request import Request
from windbn.studies.meaning import notes_on_request
from windbn.studies.sweep.by_band import ByBand, Rows, can_reweight, climates
from windbn.studies.sweep.result import Sweep
from windbn.studies.sweep.varying import find_number, merged_notes, reported_method, solve_with

Setting = Mapping[Place, float]
"""One point of a grid: a value for each of some places in the model."""


@dataclass(frozen=True, eq=False)
class _Axis:
    """One number that is varied: its path as the user wrote it, and its values."""

    path: str
    number: Number
    values: Array


def sweep_tree(question: Question, options: SolverOptions, vary: object, jobs: int, scheduler: Any) -> Sweep:
    """Do the work of ``sweep`` for a fault tree."""
    request = Request.of(question, options)
    named = table.named_solver(options)
    paths = Paths(question.model, request.model)
    axes = _read_axes(paths, vary, question.uncertainty)
    reweighted = [] if named and named.is_sampled else _best_to_reweight(axes, request.model)
    solved = [axis for axis in axes if axis not in reweighted]
    _check_ranges(paths, solved, reweighted)

    by_band: list[ByBand] = []
    if reweighted:
        solve_bands = partial(_solve_bands, paths, question, options, reweighted[0].number.owner)
        try:
            by_band = spread(solve_bands, _settings(solved), jobs, scheduler)
        except LimitError:  # a model that can only be sampled has no exact likelihoods
            by_band = []
    if by_band:
        answers = [answer for each in by_band for answer in each.answers]
        rows = _in_asked_order(_mixed(paths, reweighted, by_band), [*solved, *reweighted], axes)
    else:
        answers = spread(partial(_solve_point, paths, question, options), _settings(axes), jobs, scheduler)
        rows = Rows.of(answers)

    return Sweep(
        **request.heading(),
        times=request.times,
        values={axis.path: read_only(axis.values) for axis in axes},
        base={axis.path: axis.number.value for axis in axes},
        units={axis.path: paths.unit(axis.number) for axis in axes},
        reliability=read_only(rows.probabilities.sf),
        unreliability=read_only(rows.probabilities.cdf),
        mttf=read_only(rows.mttf),
        mttf_errors=read_only(rows.mttf_errors),
        errors=read_only(rows.errors),
        method=reported_method(answers),
        analyses=len(answers),
        error=float(rows.errors.max()),
        notes=note_texts([*merged_notes(answers), *notes_on_request(request)]),
    )


def _read_axes(paths: Paths, vary: object, uncertainty: bool) -> list[_Axis]:
    axes = []
    for number, (path, given) in read_axes(vary, lambda path: find_number(paths, path, uncertainty)).items():
        is_time = paths.unit(number) == paths.time_unit
        axes.append(_Axis(path, number, read_values(path, given, paths.time_unit if is_time else None)))
    count = _point_count(axes)
    if count > MAX_POINTS:
        raise LimitError(f"the sweep has {count:,} points, and the limit is {MAX_POINTS:,}.")
    return axes


def _point_count(axes: Sequence[_Axis]) -> int:
    return math.prod(len(axis.values) for axis in axes)


def _best_to_reweight(axes: Sequence[_Axis], model: FaultTree) -> list[_Axis]:
    """Return the axes of the factor whose reweighting saves the most analyses, or none if no factor saves any."""
    best, best_saving = [], 1.0
    for name, factor in model.environment.items():
        own = [axis for axis in axes if axis.number.place[:2] == ("environment", name)]
        saving = _point_count(own) / len(factor.bands)
        if saving > best_saving and can_reweight(model, name):
            best, best_saving = own, saving
    return best


def _settings(axes: Sequence[_Axis]) -> list[Setting]:
    """Return every combination of the axes' values, with the last axis varying fastest."""
    places = [axis.number.place for axis in axes]
    return [dict(zip(places, values, strict=True)) for values in product(*(axis.values.tolist() for axis in axes))]


def _words(setting: Setting) -> str:
    return ", ".join(f"{Number(place, value, False).name}={number_text(value)}" for place, value in setting.items())


def _check_ranges(paths: Paths, solved: Sequence[_Axis], reweighted: Sequence[_Axis]) -> None:
    """Refuse a point at which the model is not valid, before any work is done."""
    if solved:
        for setting in _settings(solved):
            with _naming_invalid(setting):
                read_tree(paths.with_values(setting))
    if reweighted:
        # The valid values of a factor's numbers are a convex set, so the corners of their grid stand for all of it.
        corners = [replace(axis, values=np.unique([axis.values.min(), axis.values.max()])) for axis in reweighted]
        number = reweighted[0].number
        for setting in _settings(corners):
            with _naming_invalid(setting):
                changed({"environment": {number.owner: paths.holder(number)}}, setting)


@contextmanager
def _naming_invalid(setting: Setting) -> Iterator[None]:
    """Turn a problem in the model into an error about the values that caused it."""
    try:
        yield
    except ModelError as error:
        raise ArgumentError(f"{_words(setting)} is out of range: {error}") from None


@contextmanager
def _naming_impossible(setting: Setting) -> Iterator[None]:
    """Say at which point the evidence is impossible."""
    try:
        yield
    except ImpossibleEvidenceError as error:
        if not setting:
            raise
        raise ImpossibleEvidenceError(f"at {_words(setting)}, {error}") from None


def _solve_point(paths: Paths, question: Question, options: SolverOptions, setting: Setting) -> Answer:
    with _naming_impossible(setting):
        return solve_with(paths, question, options, setting)


def _solve_bands(paths: Paths, question: Question, options: SolverOptions, factor: str, setting: Setting) -> ByBand:
    if setting:
        question = replace(question, model=paths.with_values(setting))
    with _naming_impossible(setting):
        return ByBand.of(Request.of(question, options), options, factor)


def _mixed(paths: Paths, reweighted: Sequence[_Axis], by_band: Sequence[ByBand]) -> Rows:
    """Return a row for each solved point and each climate, with the climates varying fastest."""
    grids = np.meshgrid(*(axis.values for axis in reweighted), indexing="ij")
    columns = {axis.number.place: grid.ravel() for axis, grid in zip(reweighted, grids, strict=True)}
    within_factor = {place[2:]: column for place, column in columns.items()}
    shares = climates(paths.holder(reweighted[0].number), within_factor)
    parts = [each.mixed(shares) for each in by_band]
    for part in parts:
        impossible = np.flatnonzero(np.isnan(part.errors))
        if impossible.size:
            where = _words({place: float(column[impossible[0]]) for place, column in columns.items()})
            raise ImpossibleEvidenceError(
                f"at {where}, impossible evidence: it needs a band whose probability is zero."
            )
    return Rows.joined(parts)


def _in_asked_order(rows: Rows, computed: list[_Axis], asked: Sequence[_Axis]) -> Rows:
    """Reorder rows that were computed with the axes in one order, as if the axes had been in the user's."""
    numbers = np.arange(len(rows.mttf)).reshape([len(axis.values) for axis in computed])
    return rows.in_order(numbers.transpose([computed.index(axis) for axis in asked]).ravel())
