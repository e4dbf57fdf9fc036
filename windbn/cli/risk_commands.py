"""The commands for the special-case solvers."""

from typing import Annotated

import typer

import windbn as wb
from windbn.base.limits import DEFAULT_MEMORY
from windbn.cli import flags
from windbn.cli.outputs import Outputs
from windbn.cli.terminal import progress
from windbn.formats.yaml.document import number


def risk(
    model: flags.Model,
    over: Annotated[str, typer.Option(metavar="TIME", help="The period, from new.")] = "1y",
    of: Annotated[str, typer.Option(metavar="count|NAME", help="The number of failures, or a consequence.")] = "count",
    at_least: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="The level of interest. By default anything above 0.")
    ] = None,
    repeat: Annotated[bool, typer.Option("--repeat", help="Count every failure, with minimal repair.")] = False,
    compare: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LEVEL", help="Rank the events for this too. May be repeated.")
    ] = None,
    no_uncertainty: flags.NoUncertainty = False,
    check: flags.Check = False,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    given: flags.Given = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="auto, recursion or enumeration.")] = "auto",
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute how many parts fail in a period, and what that costs.

    \b
    Examples:
      windbn risk lwk_subassemblies
      windbn risk lwk_subassemblies --of downtime_h --at-least 72 --repeat
      windbn risk lwk_subassemblies --compare cost_high=10000
      windbn risk geared_turbine --over 2y --at-least 5 --check
    """
    outputs = Outputs(locals())
    with progress("Computing the risk"):
        tree = wb.load(*model)
        result = wb.risk(
            tree,
            over,
            of=of,
            at_least=number(at_least),
            repeat=repeat,
            compare=[(name, number(level)) for name, level in flags.pairs("--compare", compare, (), "NAME=LEVEL")],
            given=flags.bands(given, tree),
            uncertainty=not no_uncertainty,
            method=method,
            check=check,
            seed=seed,
            max_memory=max_memory,
        )
    outputs.finish(result)


def collapse(
    model: flags.Model,
    observed: Annotated[
        list[str] | None,
        typer.Option(metavar="P1,P2,P3,P4", help="Derive the terms from the four situations' yearly frequencies."),
    ] = None,
    improve: Annotated[float, typer.Option(metavar="FACTOR", help="What each term is multiplied by in turn.")] = 0.5,
    check: flags.Check = False,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute the chance of collapse, and what would lower it most.

    \b
    Examples:
      windbn collapse safety_system --check
      windbn collapse safety_system --observed 3e-5,2e-4,1e-4,3e-4
    """
    outputs = Outputs(locals())
    with progress("Computing the chance of collapse"):
        frequencies = [number(each) for each in flags.items(observed) or ()] or None
        result = wb.collapse(wb.load(*model), observed=frequencies, improve=improve, check=check, max_memory=max_memory)
    outputs.finish(result)
