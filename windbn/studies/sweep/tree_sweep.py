"""A node's reliability as numbers of the model vary."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from windbn.base.arguments import as_list
from windbn.base.arrays import Array, CdfSf, as_float, frozen
from windbn.base.errors import ArgumentError, ImpossibleEvidenceError, LimitError, ModelError, Place, shown
from windbn.base.limits import MAX_POINTS
from windbn.base.parallel import spread
from windbn.base.units import exact, parse_time
from windbn.model.editing import changed
from windbn.model.evidence import read_pairs
from windbn.model.paths import Number, Paths
from windbn.model.validation import read_tree
from windbn.studies.reliability.analyze import read_job
from windbn.studies.sweep.by_band import ByBand, Rows, can_reweight, climates
from windbn.studies.sweep.result import Sweep
from windbn.studies.sweep.varying import analyze_with, find_number, methods_of, notes_of

Key = TypeVar("Key")


def sweep_tree(tree: nx.DiGraph, vary: Any, arguments: dict[str, Any], jobs: int, scheduler: Any) -> Sweep:
    """``arguments`` are those of ``analyze``."""
    method, uncertainty = arguments["method"], arguments["uncertainty"]
    job = read_job(arguments | {"model": tree})
    paths = Paths(tree, job.request.model)
    axes = _axes(paths, vary, uncertainty)
    inner = _reweighted(axes, job.request.model) if method != "sample" else []
    outer = [axis for axis in axes if axis not in inner]
    _check(paths, outer, inner)

    factor = inner[0].number.owner if inner else None
    solve = partial(_solve, paths, arguments, factor)
    found = None
    with suppress(*[LimitError] * bool(inner)):  # a model that can only be sampled has no exact likelihoods
        found = spread(solve, _settings(outer), jobs, scheduler)
    if found is None:
        inner, outer = [], axes
        found = spread(partial(_solve, paths, arguments, None), _settings(outer), jobs, scheduler)

    analyses = [analysis for each in found for analysis in getattr(each, "analyses", [each])]
    rows = _in_order(_mixed(paths, inner, found) if inner else Rows.of(analyses), [*outer, *inner], axes)
    return Sweep(
        **job.request.heading(),
        times=job.times,
        values={axis.path: frozen(axis.values) for axis in axes},
        base={axis.path: axis.number.value for axis in axes},
        units={axis.path: paths.unit(axis.number) for axis in axes},
        reliability=frozen(rows.cdf_sf.sf),
        unreliability=frozen(rows.cdf_sf.cdf),
        mttf=frozen(rows.mttf),
        mttf_errors=frozen(rows.mttf_errors),
        errors=frozen(rows.errors),
        method=methods_of(analyses),
        analyses=len(analyses),
        error=float(rows.errors.max()),
        notes=notes_of(analyses),
    )


@dataclass(frozen=True, eq=False)
class _Axis:
    path: str
    number: Number
    values: Array


def read_axes(vary: Any, find: Callable[[object], Key]) -> dict[Key, tuple[str, Any]]:
    """Each number that is varied, with its path and its values as they were given."""
    axes: dict[Key, tuple[str, Any]] = {}
    for path, given in read_pairs("vary", vary, "{'wind.scale': [6, 8, 10]}"):
        if (number := find(path)) in axes:
            raise ArgumentError(f"{path} is varied twice. Give all of its values together.")
        axes[number] = str(path), given
    if not axes:
        raise ArgumentError("nothing is varied. Give a path and its values, as in --vary wind.scale=6,8,10.")
    return axes


def _axes(paths: Paths, vary: Any, uncertainty: bool) -> list[_Axis]:
    axes = [
        _Axis(
            path, number, read_values(path, given, paths.time_unit if paths.unit(number) == paths.time_unit else None)
        )
        for number, (path, given) in read_axes(vary, lambda path: find_number(paths, path, uncertainty)).items()
    ]
    if (count := math.prod(len(axis.values) for axis in axes)) > MAX_POINTS:
        raise LimitError(f"the sweep has {count:,} points, and the limit is {MAX_POINTS:,}.")
    return axes


def read_values(path: str, given: Any, unit: str | None) -> Array:
    """A number that is a time has a ``unit``, and may be given with a suffix."""
    if isinstance(given, np.ndarray) and given.dtype.kind in "iuf" and given.size and np.isfinite(given).all():
        return given.astype(float).ravel()
    if not (listed := as_list(given)):
        raise ArgumentError(f"{path} has no values.")
    values = [parse_time(each, unit) if unit and isinstance(each, str) else as_float(each) for each in listed]
    for each, value in zip(listed, values, strict=True):
        if not math.isfinite(value):
            raise ArgumentError(f"the values of {path} must be finite numbers, not {shown(each)}.")
    return np.array(values)


def _reweighted(axes: list[_Axis], model: Any) -> list[_Axis]:
    """The axes of the factor that saves the most analyses, if any does."""
    best, saving = [], 1.0
    for name, factor in model.environment.items():
        own = [axis for axis in axes if axis.number.place[:2] == ("environment", name)]
        if (ratio := math.prod(len(axis.values) for axis in own) / len(factor.bands)) > saving and can_reweight(
            model, name
        ):
            best, saving = own, ratio
    return best


def _settings(axes: list[_Axis]) -> list[dict[Place, float]]:
    places = [axis.number.place for axis in axes]
    return [dict(zip(places, values, strict=True)) for values in product(*(axis.values.tolist() for axis in axes))]


def _words(setting: Mapping[Place, float]) -> str:
    return ", ".join(f"{Number(place, value, False).name}={exact(value)}" for place, value in setting.items())


def _check(paths: Paths, outer: list[_Axis], inner: list[_Axis]) -> None:
    """What a factor's numbers may be is a convex set, so the corners of their grid stand for all of it."""
    corners = [_Axis(axis.path, axis.number, np.unique([axis.values.min(), axis.values.max()])) for axis in inner]
    for setting in [*(_settings(outer) if outer else ()), *(_settings(corners) if inner else ())]:
        try:
            if inner and inner[0].number.place in setting:
                as_factor = {"environment": {inner[0].number.owner: paths.holder(inner[0].number)}}
                changed(as_factor, setting)
            else:
                read_tree(paths.with_values(setting))
        except ModelError as error:
            raise ArgumentError(f"{_words(setting)} is out of range: {error}") from None


def _solve(paths: Paths, arguments: dict[str, Any], factor: str | None, setting: Mapping[Place, float]) -> Any:
    try:
        if factor is None:
            return analyze_with(paths, arguments, setting)
        job = read_job(arguments | {"model": paths.with_values(setting) if setting else paths.graph})
        return ByBand.of(job, factor, arguments["method"], arguments["engine"])
    except ImpossibleEvidenceError as error:
        raise ImpossibleEvidenceError(f"at {_words(setting)}, {error}" if setting else str(error)) from None


def _mixed(paths: Paths, inner: list[_Axis], found: list[ByBand]) -> Rows:
    grids = np.meshgrid(*(axis.values for axis in inner), indexing="ij")
    columns = {axis.number.place: grid.ravel() for axis, grid in zip(inner, grids, strict=True)}
    shares = climates(paths.holder(inner[0].number), {place[2:]: column for place, column in columns.items()})
    parts = [each.mixed(shares) for each in found]
    for part in parts:
        if (lost := np.flatnonzero(np.isnan(part.errors))).size:
            where = _words({place: float(column[lost[0]]) for place, column in columns.items()})
            raise ImpossibleEvidenceError(
                f"at {where}, impossible evidence: it needs a band whose probability is zero."
            )
    below, above, *others = map(
        np.concatenate, zip(*((*each.cdf_sf, each.mttf, each.mttf_errors, each.errors) for each in parts), strict=True)
    )
    return Rows(CdfSf(below, above), *others)


def _in_order(rows: Rows, computed: list[_Axis], asked: list[_Axis]) -> Rows:
    order = np.arange(len(rows.mttf)).reshape([len(axis.values) for axis in computed])
    order = order.transpose([computed.index(axis) for axis in asked]).ravel()
    return Rows(rows.cdf_sf.at(order), rows.mttf[order], rows.mttf_errors[order], rows.errors[order])
