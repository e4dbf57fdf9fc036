"""The flags of a farm's simulation, which ``simulate``, ``sweep`` and ``report`` share."""

from typing import Annotated

import typer

from windbn.farm.options import DEFAULT_RUNS

Runs = Annotated[
    int | None, typer.Option(metavar="N", help=f"How many lives of a farm to simulate. By default {DEFAULT_RUNS}.")
]
Weather = Annotated[
    str | None,
    typer.Option(metavar="FILE|none", help="For a farm: hourly wind and waves, or none for no limits on vessels."),
]
