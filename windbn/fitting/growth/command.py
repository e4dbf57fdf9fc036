"""The command ``windbn fit growth``."""

from typing import TYPE_CHECKING, Annotated

import typer

from windbn.fitting.flags import DataFile, Level, ModelToUpdate, UpdatedModel, fit_outputs, writing_option
from windbn.present.charts.panels import lay_out
from windbn.present.flags import Csv, Json, Plot, option
from windbn.present.terminal import progress
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Ignore, Sheet, Where

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windbn.fitting.growth.result import GrowthFit


def fit_growth_command(
    file: DataFile,
    since: Annotated[str | None, option("TIME|DATE", "When the records begin. This becomes the time 0.")] = None,
    until: Annotated[str | None, option("TIME|DATE", "When the watch ended, if the file does not say.")] = None,
    past_age: Annotated[
        str | None, option("fit|AGE", "The age when the records begin, or fit to estimate it. By default 0.")
    ] = None,
    estimator: Annotated[str, typer.Option(metavar="ml|ls", help="Maximum likelihood, or least squares.")] = "ml",
    turbines: Annotated[int | None, option("N", "The size of the fleet, with those that never failed.")] = None,
    component: Annotated[str | None, option("NAME", "Count only this component's failures.")] = None,
    time_unit: Annotated[str | None, option("h|day|year", "The unit of the results, and of times with none.")] = None,
    forecast: Annotated[
        str | None, option("TIMES", "How far beyond the data to forecast, with commas. By default 1y,10y.")
    ] = None,
    level: Level = 0.95,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    column: Column = None,
    where: Where = None,
    ignore: Ignore = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    model: ModelToUpdate = None,
    output: UpdatedModel = None,
    event: Annotated[str | None, writing_option("NAME", "The event that takes the fitted process.")] = None,
    age: Annotated[
        str | None,
        writing_option(
            "TIME", "The process's age at the model's time 0, with the past age. By default the data's end."
        ),
    ] = None,
) -> None:
    """Fit a failure rate that falls or rises with age, test the trend, and forecast.

    FILE holds counts (start, end, failures, and perhaps turbines), failure times (time, and perhaps system), a dated
    log, or Windstats tables.

    \b
    Examples:
      windbn fit growth times.csv --until 300
      windbn fit growth counts.csv --past-age fit --plot growth.png
      windbn fit growth orders.csv --where Type=Corrective
      windbn fit growth log.csv --component gearbox --model geared_turbine --event gearbox --output mine.yaml
    """
    from windbn.fitting.growth.fit import fit_growth
    from windbn.fitting.growth.text import growth_fit

    outputs = fit_outputs(output, json=json, csv=csv, plot=plot)
    with progress("Fitting"):
        result = fit_growth(
            file,
            since=since,
            until=until,
            past_age=past_age,
            estimator=estimator,
            turbines=turbines,
            component=component,
            time_unit=time_unit,
            forecast=forecast,
            level=level,
            model=model,
            output=output,
            event=event,
            age=age,
            column=column,
            where=where,
            ignore=ignore,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
        )
    outputs.finish(result, growth_fit, _figure)


def _figure(result: "GrowthFit") -> "Figure":
    from windbn.fitting.growth.plots import panels

    return lay_out(panels(result))
