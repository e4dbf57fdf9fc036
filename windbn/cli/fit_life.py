"""``windbn fit life``."""

from typing import Annotated

import typer

import windbn as wb
from windbn.cli import fit_flags, flags
from windbn.cli.terminal import progress
from windbn.fitting.life.fit import DISTRIBUTIONS


def _log(metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="For a dated log", show_default=False)


def life(
    file: fit_flags.File,
    distribution: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(DISTRIBUTIONS)}.")] = "auto",
    component: Annotated[str | None, typer.Option(metavar="NAME", help="Fit only this one.")] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="h|day|year", help="Of the results, and of columns that name none.")
    ] = None,
    level: fit_flags.Level = 0.95,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    since: Annotated[str | None, _log("DATE", "When the records begin.")] = None,
    until: Annotated[str | None, _log("DATE", "When they end.")] = None,
    turbines: Annotated[int | None, _log("N", "How many were watched, with those that never failed.")] = None,
    past_age: Annotated[str | None, _log("AGE", "The parts' age when the records begin. By default 0.")] = None,
    model: fit_flags.Model = None,
    output: fit_flags.Output = None,
    event: Annotated[
        list[str] | None,
        fit_flags.writing(
            "[COMPONENT=]EVENT", "Where a fit goes. By default to the event of its name. May be repeated."
        ),
    ] = None,
    no_prior: Annotated[
        bool, fit_flags.writing("", "Replace an event's lifetime even if it has a prior to update.", "--no-prior")
    ] = False,
    column: fit_flags.Column = None,
    sheet: fit_flags.Sheet = None,
    encoding: fit_flags.Encoding = None,
    decimal: fit_flags.Decimal = None,
    date_order: fit_flags.DateOrder = None,
) -> None:
    """Fit a lifetime to each component, from its failures and survivors, or from a dated log.

    \b
    Examples:
      windbn fit life gearboxes.csv --distribution weibull --plot fit.png
      windbn fit life log.xlsx --since 2016-01-01 --until 2018-01-01 --turbines 5
      windbn fit life log.xlsx --model geared_turbine --output updated.yaml
    """
    given = dict(locals())
    outputs = fit_flags.outputs(given)
    options = {key: value for key, value in given.items() if key not in ("file", "json", "csv", "plot", "no_prior")}
    with progress("Fitting"):
        result = wb.fit_life(file, prior=not no_prior, **options)
    outputs.finish(result)
