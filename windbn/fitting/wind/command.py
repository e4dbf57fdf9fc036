"""The command ``windbn fit wind``."""

from typing import TYPE_CHECKING, Annotated

from windbn.fitting.flags import DataFile, Level, ModelToUpdate, UpdatedModel, fit_outputs, writing_option
from windbn.present.charts.panels import lay_out
from windbn.present.flags import Csv, Json, Plot, option
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Ignore, Sheet, Where, reading_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windbn.fitting.wind.result import WindFit


def fit_wind_command(
    file: DataFile,
    height: Annotated[float | None, option("METRES", "The anemometer's height. Picks one of several.")] = None,
    hub_height: Annotated[float | None, option("METRES", "Scale the speeds to this height.")] = None,
    shear: Annotated[float | None, option("EXPONENT", "The power law's exponent. By default 1/7.")] = None,
    edges: Annotated[
        str | None, option("SPEEDS", "Compare the shares above these m/s. By default the model's, or 10,15,20,25.")
    ] = None,
    level: Level = 0.95,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    column: Column = None,
    where: Where = None,
    ignore: Ignore = None,
    unit: Annotated[str | None, reading_option("UNIT", "m/s, knots, km/h or mph, if the file does not say.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    model: ModelToUpdate = None,
    output: UpdatedModel = None,
    factor: Annotated[str | None, writing_option("NAME", "The model's wind factor, if it has several.")] = None,
) -> None:
    """Fit a Weibull law to a record or a frequency table of wind speeds.

    \b
    Examples:
      windbn fit wind mast.csv --plot wind.png
      windbn fit wind buoy.txt --column WSPD --height 4 --hub-height 90 --shear 0.1
      windbn fit wind climate.tab --hub-height 100
      windbn fit wind mast.xlsx --height 80 --model geared_turbine --output site.yaml
    """
    from windbn.fitting.wind.fit import fit_wind
    from windbn.fitting.wind.text import wind_fit

    outputs = fit_outputs(output, json=json, csv=csv, plot=plot)
    result = fit_wind(
        file,
        unit=unit,
        height=height,
        hub_height=hub_height,
        shear=shear,
        edges=edges,
        level=level,
        model=model,
        output=output,
        factor=factor,
        column=column,
        where=where,
        ignore=ignore,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
    )
    outputs.finish(result, wind_fit, _figure)


def _figure(result: "WindFit") -> "Figure":
    from windbn.fitting.wind.plots import panels

    return lay_out(panels(result))
