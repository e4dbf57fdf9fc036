"""The command ``windbn explain``."""

from typing import Annotated

import typer

from windbn.base.limits import DEFAULT_MEMORY
from windbn.present.flags import Csv, Json, ModelFiles, Plot, load_model
from windbn.present.outputs import Outputs
from windbn.present.terminal import progress
from windbn.present.text import MOST_ROWS
from windbn.studies.explain.result import DEFAULT_CUT_SETS
from windbn.studies.flags import (
    AtOneTime,
    FailedAt,
    FailedBy,
    ForceFailed,
    ForceWorking,
    Given,
    MaxMemory,
    Node,
    NoUncertainty,
    Seed,
    WorkingAt,
    read_bands,
    read_node_times,
    read_one_time,
)


def explain_command(
    context: typer.Context,
    model: ModelFiles,
    at: AtOneTime = None,
    node: Node = None,
    cut_sets: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help=f"How many to list: by default {MOST_ROWS}, or {DEFAULT_CUT_SETS} in JSON. "
            "0 skips them and Fussell-Vesely.",
        ),
    ] = None,
    no_uncertainty: NoUncertainty = False,
    json: Json = False,
    csv: Csv = None,
    plot: Plot = None,
    failed_by: FailedBy = None,
    working_at: WorkingAt = None,
    failed_at: FailedAt = None,
    given: Given = None,
    force_failed: ForceFailed = None,
    force_working: ForceWorking = None,
    seed: Seed = 0,
    max_memory: MaxMemory = DEFAULT_MEMORY,
) -> None:
    """Show a node's minimal cut sets, each event's importance, and the likely causes of a failure.

    \b
    Examples:
      windbn explain geared_turbine
      windbn explain geared_turbine --node safety --at 1y --given wind=high
      windbn explain tree.xml --cut-sets 1000 --json
    """
    from windbn.studies.explain.explain import explain
    from windbn.studies.explain.plots import figure
    from windbn.studies.explain.text import explanation

    if cut_sets is None:
        cut_sets = DEFAULT_CUT_SETS if json else MOST_ROWS
    outputs = Outputs.of(json=json, csv=csv, plot=plot)
    with progress("Explaining"):
        tree = load_model(context, model)
        result = explain(
            tree,
            at=read_one_time(at),
            node=node,
            cut_sets=cut_sets,
            failed_by=read_node_times("failed_by", failed_by, tree),
            working_at=read_node_times("working_at", working_at, tree),
            failed_at=read_node_times("failed_at", failed_at, tree),
            given=read_bands(given, tree),
            force_failed=force_failed,
            force_working=force_working,
            uncertainty=not no_uncertainty,
            seed=seed,
            max_memory=max_memory,
        )
    outputs.finish(result, explanation, figure)
