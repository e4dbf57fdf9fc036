"""Lifetimes from a table of failures and survivors."""

from typing import Any

import networkx as nx

from windbn.base.arguments import check_choice, check_fraction
from windbn.base.errors import ArgumentError, DataError
from windbn.base.files import FilePath
from windbn.fitting.copies.tree_copy import ModelCopy
from windbn.fitting.life.choice import fit_component
from windbn.fitting.life.likelihood import FORMS
from windbn.fitting.life.records.reading import Window, read_lives
from windbn.fitting.life.result import LifeFit
from windbn.fitting.life.updates import Events, match_events, write_life
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table

DISTRIBUTIONS = ("auto", *FORMS)


def fit_life(
    data: Any,
    *,
    distribution: str = "auto",
    component: str | None = None,
    since: Any = None,
    until: Any = None,
    turbines: int | None = None,
    past_age: float | str | None = None,
    time_unit: str | None = None,
    level: float = 0.95,
    model: FilePath | nx.DiGraph | None = None,
    output: FilePath | None = None,
    event: Events = None,
    prior: bool = True,
    column: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> LifeFit:
    """Fit a lifetime to each component, by maximum likelihood with censoring and late entry.

    ``data`` is a file, a data frame or a list of ages at failure. A dated log was kept from ``since`` to ``until`` on
    so many ``turbines``, whose parts were ``past_age`` old at the start. With a ``model``, each component's fit goes
    to the ``event`` of its name, in a copy at ``output``. An event's own uncertainty is the ``prior`` that it updates.

    >>> round(fit_life([1000, 3000, 8000], distribution="exponential").lifetime.mean_life())
    4000
    """
    distribution = check_choice("distribution", distribution, DISTRIBUTIONS)
    level = check_fraction("level", level)
    if not (copy := ModelCopy.open(model, output)) and (event or not prior):
        raise ArgumentError("--event and --no-prior are for writing into a model. Name it with --model.")
    table = read_table(data, TableOptions(sheet, encoding, decimal, date_order))
    records = read_lives(table, column, component, time_unit, Window(since, until, turbines, past_age, date_order))
    if not records.lives:
        raise DataError(f"{table.name}: no row is left to fit: {'; '.join(each.reason for each in table.dropped)}.")

    fits = {}
    for name, lives in records.lives.items():
        try:
            fits[name] = fit_component(name, lives, distribution, level)
        except DataError as error:
            raise DataError(f"{table.name}{f', component {name!r}' * bool(name)}: {error}") from None
    if copy:
        pace, events = copy.pace(records.time_unit), copy.events()
        for name, target in match_events(copy, list(fits), event).items():
            fits[name] = write_life(copy, target, events[target], fits[name], records.lives[name], pace, level, prior)
        copy.save()
    return LifeFit(
        data=table.name,
        time_unit=records.time_unit or (copy.tree.time_unit if copy else None),
        level=level,
        components=fits,
        columns={role: each.name for role, each in records.columns.items()},
        rows_used=records.rows_used,
        dropped=tuple(table.dropped),
        changes=tuple(copy.changes if copy else ()),
        output=copy.output if copy else None,
        notes=(*records.notes, *(copy.notes if copy else ())),
    )
