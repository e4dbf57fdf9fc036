"""The commands that ask about one node of a fault tree."""

from typing import Annotated

import typer

import windbn as wb
from windbn.base.limits import DEFAULT_MEMORY
from windbn.cli import flags
from windbn.cli.outputs import Outputs
from windbn.cli.terminal import progress
from windbn.solvers.options import DEFAULT_ITERATIONS
from windbn.solvers.request import EVIDENCE
from windbn.studies.explain import text as explanation_text
from windbn.studies.explain.explain import DEFAULT_CUT_SETS
from windbn.studies.reliability import text as analysis_text

_Target = Annotated[
    list[str] | None, typer.Option(metavar="LEVELS", help="Find when the reliability falls to these levels.")
]


def analyze(
    model: flags.Model,
    at: flags.At = None,
    node: flags.Node = None,
    target: _Target = None,
    no_uncertainty: flags.NoUncertainty = False,
    history: Annotated[bool, typer.Option("--history", help="Show each pass of the discretization.")] = False,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    method: flags.Method = "auto",
    engine: flags.Engine = "fast",
    tolerance: flags.MethodTolerance = None,
    max_iterations: flags.MaxIterations = DEFAULT_ITERATIONS,
    samples: flags.Samples = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Compute a node's reliability, hazard and mean life.

    A time is in the model's unit, or has a suffix: 30min, 1000h, 90d, 20y.

    \b
    Examples:
      windbn analyze geared_turbine
      windbn analyze geared_turbine --at 1000,1y,20000 --target 0.95,0.9
      windbn analyze geared_turbine --node safety --given wind=high
      windbn analyze geared_turbine --failed-at yaw=640 --json
      windbn analyze tree.xml events.xml --method exact
    """
    outputs = Outputs(locals())
    with progress("Analyzing"):
        result = wb.analyze(**(arguments := flags.arguments(locals())))
        has_baseline = outputs.plot and (result.evidence or result.interventions)
        arguments.update(dict.fromkeys((*EVIDENCE, "target")))
        baseline = wb.analyze(**arguments) if has_baseline else None
    outputs.finish(
        result, lambda each: analysis_text.analysis(each, history=history), history=history, baseline=baseline
    )


def check(
    model: flags.Model,
    at: flags.At = None,
    node: flags.Node = None,
    target: _Target = None,
    no_uncertainty: flags.NoUncertainty = False,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    method: flags.Method = "auto",
    engine: flags.Engine = "fast",
    tolerance: flags.MethodTolerance = None,
    max_iterations: flags.MaxIterations = DEFAULT_ITERATIONS,
    samples: flags.Samples = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Run every solver that applies, and exit 1 if they disagree.

    The solver that --method or --engine names is run however large the model is.

    \b
    Examples:
      windbn check geared_turbine
      windbn check geared_turbine --at 1000,1y --failed-by safety=1000
    """
    outputs = Outputs(locals())
    with progress("Checking"):
        result = wb.check(**flags.arguments(locals()))
    outputs.finish(result)


def explain(
    model: flags.Model,
    at: flags.AtOnce = None,
    node: flags.Node = None,
    cut_sets: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help=f"How many to list: by default {explanation_text.MOST_ROWS}, or {DEFAULT_CUT_SETS} in JSON. "
            "0 skips them and Fussell-Vesely.",
        ),
    ] = None,
    no_uncertainty: flags.NoUncertainty = False,
    json: flags.Json = False,
    csv: flags.Csv = None,
    plot: flags.Plot = None,
    failed_by: flags.FailedBy = None,
    working_at: flags.WorkingAt = None,
    failed_at: flags.FailedAt = None,
    given: flags.Given = None,
    force_failed: flags.ForceFailed = None,
    force_working: flags.ForceWorking = None,
    seed: flags.Seed = 0,
    max_memory: flags.MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Show a node's minimal cut sets, each event's importance, and the likely causes of a failure.

    \b
    Examples:
      windbn explain geared_turbine
      windbn explain geared_turbine --node safety --at 1y --given wind=high
      windbn explain tree.xml --cut-sets 1000 --json
    """
    if cut_sets is None:
        cut_sets = DEFAULT_CUT_SETS if json else explanation_text.MOST_ROWS
    outputs = Outputs(locals())
    with progress("Explaining"):
        result = wb.explain(**flags.arguments(locals(), "cut_sets"))
    outputs.finish(result)
