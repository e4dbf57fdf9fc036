"""The command ``windbn fit life``."""

from typing import TYPE_CHECKING, Annotated

import typer

from windbn.fitting.flags import DataFile, Level, ModelToUpdate, UpdatedModel, fit_outputs, writing_option
from windbn.fitting.life.component import DISTRIBUTIONS
from windbn.present.charts.panels import lay_out
from windbn.present.flags import Csv, Json, Plot, option
from windbn.present.terminal import progress
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Ignore, Sheet, Where, reading_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windbn.fitting.life.result import LifeFit


def _log_option(metavar: str, help: str) -> typer.models.OptionInfo:
    return option(metavar, help, "For a dated log")


def fit_life_command(
    file: DataFile,
    distribution: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(DISTRIBUTIONS)}.")] = "auto",
    shape: Annotated[
        float | None, typer.Option(metavar="NUMBER", help="A Weibull's known shape. Only its scale is then fitted.")
    ] = None,
    component: Annotated[str | None, typer.Option(metavar="NAME", help="Fit only this one.")] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="h|day|year", help="Of the results, and of columns that name none.")
    ] = None,
    level: Level = 0.95,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    since: Annotated[str | None, _log_option("DATE", "When the records begin.")] = None,
    until: Annotated[str | None, _log_option("DATE", "When they end. A date means the start of that day.")] = None,
    turbines: Annotated[int | None, _log_option("N", "How many were watched, with those that never failed.")] = None,
    past_age: Annotated[str | None, _log_option("AGE", "The parts' age when the records begin. By default 0.")] = None,
    model: ModelToUpdate = None,
    output: UpdatedModel = None,
    event: Annotated[
        list[str] | None,
        writing_option("[COMPONENT=]EVENT", "Where a fit goes. By default to the event of its name. May be repeated."),
    ] = None,
    no_prior: Annotated[
        bool, writing_option("", "Replace an event's lifetime even if it has a prior to update.", "--no-prior")
    ] = False,
    column: Column = None,
    where: Where = None,
    ignore: Ignore = None,
    failed: Annotated[
        str | None,
        reading_option("VALUE,VALUE", "The status values that mark a failure. Any other marks a survivor."),
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Fit a lifetime to each component, from its failures and survivors, or from a dated log.

    \b
    Examples:
      windbn fit life gearboxes.csv --distribution weibull --plot fit.png
      windbn fit life gearboxes.csv --shape 2
      windbn fit life log.xlsx --since 2016-01-01 --until 2018-01-01 --turbines 5
      windbn fit life log.xlsx --model geared_turbine --output updated.yaml
    """
    from windbn.fitting.life.fit import fit_life
    from windbn.fitting.life.text import life_fit

    outputs = fit_outputs(output, json=json, csv=csv, plot=plot)
    with progress("Fitting"):
        result = fit_life(
            file,
            distribution=distribution,
            shape=shape,
            component=component,
            time_unit=time_unit,
            level=level,
            since=since,
            until=until,
            turbines=turbines,
            past_age=past_age,
            model=model,
            output=output,
            event=event,
            prior=not no_prior,
            column=column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
            where=where,
            ignore=ignore,
            failed=failed,
        )
    outputs.finish(result, life_fit, _figure)


def _figure(result: "LifeFit") -> "Figure":
    from windbn.fitting.life.plots import panels

    return lay_out(panels(result))
