"""The command ``windbn collapse``."""

from typing import Annotated

import typer

from windbn.base.limits import DEFAULT_MEMORY
from windbn.formats.yaml.document import number
from windbn.present.flags import Check, Csv, Json, ModelFiles, Plot, load_model, read_items
from windbn.present.outputs import Outputs
from windbn.present.terminal import progress
from windbn.studies.flags import MaxMemory


def collapse_command(
    context: typer.Context,
    model: ModelFiles,
    observed: Annotated[
        list[str] | None,
        typer.Option(metavar="P1,P2,P3,P4", help="Derive the terms from the four situations' yearly frequencies."),
    ] = None,
    improve: Annotated[float, typer.Option(metavar="FACTOR", help="What each term is multiplied by in turn.")] = 0.5,
    check: Check = False,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    max_memory: MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute the chance of collapse, and what would lower it most.

    \b
    Examples:
      windbn collapse safety_system --check
      windbn collapse safety_system --observed 3e-5,2e-4,1e-4,3e-4
    """
    from windbn.studies.collapse import text
    from windbn.studies.collapse.collapse import collapse
    from windbn.studies.collapse.plots import figure

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    items = read_items(observed)
    frequencies = None if items is None else [number(item) for item in items]
    with progress("Computing the chance of collapse"):
        loaded = load_model(context, model)
        result = collapse(loaded, observed=frequencies, improve=improve, check=check, max_memory=max_memory)
    outputs.finish(result, text.collapse, figure, agree=result.agree)
