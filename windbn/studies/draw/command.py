"""The command ``windbn draw``."""

from typing import Annotated

import typer

from windbn.network.stages import STAGES
from windbn.present.flags import Json, ModelFiles, load_model
from windbn.present.outputs import output_file
from windbn.present.terminal import print_json, progress
from windbn.studies.flags import (
    AtOneTime,
    FailedAt,
    FailedBy,
    ForceFailed,
    ForceWorking,
    Given,
    NoUncertainty,
    WorkingAt,
    read_bands,
    read_node_times,
    read_one_time,
)


def draw_command(
    context: typer.Context,
    model: ModelFiles,
    output: Annotated[str, typer.Option("--output", "-o", "--plot", metavar="FILE", help="A .png, .svg or .pdf file.")],
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Draw the network after a stage: {', '.join(STAGES)}.")
    ] = None,
    node: Annotated[str | None, typer.Option(metavar="NAME", help="For the tree: draw what is under this.")] = None,
    most: Annotated[int | None, typer.Option(metavar="N", help="About how many boxes, before parts fold.")] = None,
    at: AtOneTime = None,
    no_uncertainty: NoUncertainty = False,
    json: Json = False,
    failed_by: FailedBy = None,
    working_at: WorkingAt = None,
    failed_at: FailedAt = None,
    given: Given = None,
    force_failed: ForceFailed = None,
    force_working: ForceWorking = None,
) -> None:
    """Draw the fault tree, or with --stage the Bayesian network and its posteriors.

    \b
    Examples:
      windbn draw geared_turbine --output tree.png
      windbn draw geared_turbine --stage environment --failed-by safety=1000 --output network.svg
    """
    from windbn.studies.draw.draw import draw

    output_file("output", output)
    with progress("Drawing"):
        tree = load_model(context, model)
        draw(
            tree,
            output,
            stage=stage,
            node=node,
            most=most,
            at=read_one_time(at),
            failed_by=read_node_times("failed_by", failed_by, tree),
            working_at=read_node_times("working_at", working_at, tree),
            failed_at=read_node_times("failed_at", failed_at, tree),
            given=read_bands(given, tree),
            force_failed=force_failed,
            force_working=force_working,
            uncertainty=not no_uncertainty,
        )
    if json:
        print_json({"output": output})
    else:
        print(f"Wrote {output}.")
