"""The command ``windbn risk``."""

from typing import Annotated

import typer

from windbn.base.limits import DEFAULT_MEMORY
from windbn.formats.yaml.document import number
from windbn.present.flags import Check, Csv, Json, ModelFiles, Plot, load_model, read_assignments
from windbn.present.outputs import Outputs
from windbn.present.terminal import progress
from windbn.studies.flags import Given, MaxMemory, NoUncertainty, Seed, read_bands


def risk_command(
    context: typer.Context,
    model: ModelFiles,
    over: Annotated[str, typer.Option(metavar="TIME", help="The period, from new.")] = "1y",
    of: Annotated[str, typer.Option(metavar="count|NAME", help="The number of failures, or a consequence.")] = "count",
    at_least: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="The level of interest. By default anything above 0.")
    ] = None,
    repeat: Annotated[bool, typer.Option("--repeat", help="Count every failure, with minimal repair.")] = False,
    compare: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LEVEL", help="Rank the events for this too. May be repeated.")
    ] = None,
    no_uncertainty: NoUncertainty = False,
    check: Check = False,
    seed: Seed = 0,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    given: Given = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="auto, recursion or enumeration.")] = "auto",
    max_memory: MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute how many parts fail in a period, and what that costs.

    \b
    Examples:
      windbn risk lwk_subassemblies
      windbn risk lwk_subassemblies --of downtime_h --at-least 72 --repeat
      windbn risk lwk_subassemblies --compare cost_high=10000
      windbn risk geared_turbine --over 2y --at-least 5 --check
    """
    from windbn.studies.risk import text
    from windbn.studies.risk.plots import figure
    from windbn.studies.risk.risk import risk

    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Computing the risk"):
        tree = load_model(context, model)
        levels = read_assignments("compare", compare, "NAME=LEVEL")
        result = risk(
            tree,
            over,
            of=of,
            at_least=number(at_least),
            repeat=repeat,
            compare=[(name, number(level)) for name, level in levels],
            given=read_bands(given, tree),
            uncertainty=not no_uncertainty,
            method=method,
            check=check,
            seed=seed,
            max_memory=max_memory,
        )
    outputs.finish(result, text.risk, figure, agree=result.agree)
