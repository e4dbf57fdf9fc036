"""The command ``windbn simulate``."""

from typing import TYPE_CHECKING, Annotated

import typer

from windbn.farm.flags import Runs, Weather
from windbn.present.charts.panels import lay_out
from windbn.present.csv_files import write_csv
from windbn.present.flags import Check, Csv, Jobs, Json, Plot, Scheduler, load_model
from windbn.present.outputs import Outputs, output_file
from windbn.present.terminal import progress
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from windbn.farm.result import Simulation


def simulate_command(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model of kind farm, or a bundled one's name.")],
    runs: Runs = None,
    seed: Annotated[int, typer.Option(metavar="N", help="One seed gives one result, however it is spread.")] = 0,
    weather: Weather = None,
    no_repair: Annotated[bool, typer.Option("--no-repair", help="Repair and service nothing.")] = False,
    check: Check = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    log: Annotated[str | None, typer.Option(metavar="FILE", help="Write every event of every run, as CSV.")] = None,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Simulate a farm's failures and repairs, and give its availability and costs.

    \b
    Examples:
      windbn simulate offshore_farm --plot farm.png
      windbn simulate offshore_farm --weather site.csv --runs 100 --jobs -1
      windbn simulate offshore_farm --runs 1 --log events.csv
    """
    from windbn.farm.simulate import simulate
    from windbn.farm.text import simulation

    farm = load_model(context, [model])
    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    log_file = None if log is None else output_file("log", log)
    with progress("Simulating"):
        result = simulate(
            farm,
            runs=runs,
            seed=seed,
            weather=weather,
            repair=not no_repair,
            log=log_file is not None,
            check=check,
            jobs=jobs,
            scheduler=scheduler,
            column=column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
        )
    if log_file:
        write_csv(log_file, result.log)
    outputs.finish(result, simulation, _figure, agree=result.agree)


def _figure(result: "Simulation") -> "Figure":
    from windbn.farm.plots import panels

    return lay_out(panels(result))
