"""The command ``windbn report``."""

from typing import Annotated

import typer

import windbn as wb
from windbn.base.limits import DEFAULT_MEMORY
from windbn.farm.flags import Runs, Weather
from windbn.present.flags import Json, ModelFiles, read_times
from windbn.present.outputs import output_file
from windbn.present.terminal import print_json, progress
from windbn.studies.flags import (
    At,
    FailedAt,
    FailedBy,
    ForceFailed,
    ForceWorking,
    Given,
    MaxMemory,
    Node,
    NoUncertainty,
    Seed,
    Tolerance,
    WorkingAt,
    read_bands,
    read_node_times,
)
from windbn.tables.flags import Column, DateOrder, Decimal, Encoding, Sheet


def report_command(
    model: ModelFiles,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The .html file to write.")],
    at: At = None,
    node: Node = None,
    no_uncertainty: NoUncertainty = False,
    runs: Runs = None,
    weather: Weather = None,
    json: Json = False,
    failed_by: FailedBy = None,
    working_at: WorkingAt = None,
    failed_at: FailedAt = None,
    given: Given = None,
    force_failed: ForceFailed = None,
    force_working: ForceWorking = None,
    tolerance: Tolerance = None,
    seed: Seed = 0,
    max_memory: MaxMemory = DEFAULT_MEMORY,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Write one HTML page about a model, to send or print. It works offline.

    \b
    Example:
      windbn report geared_turbine --output turbine.html
    """
    output_file("output", output)
    with progress("Writing the report"):
        loaded = wb.load(*model)
        agree = wb.report(
            loaded,
            output,
            at=read_times("at", at),
            node=node,
            failed_by=read_node_times("failed_by", failed_by, loaded),
            working_at=read_node_times("working_at", working_at, loaded),
            failed_at=read_node_times("failed_at", failed_at, loaded),
            given=read_bands(given, loaded),
            force_failed=force_failed,
            force_working=force_working,
            uncertainty=not no_uncertainty,
            tolerance=tolerance,
            seed=seed,
            max_memory=max_memory,
            runs=runs,
            weather=weather,
            column=column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
        )
    if json:
        print_json({"output": output, "agree": agree})
    else:
        print(f"Wrote {output}.")
    if agree is False:
        typer.echo("The solvers disagree, and the page says so.", err=True)
        raise typer.Exit(1)
