"""The flags that the studies of a fault tree share: what is asked, the evidence, and how to solve it."""

from typing import Annotated, Any

import networkx as nx
import typer

from windbn.present.flags import option, read_assignments, read_times

# What is asked

At = Annotated[
    list[str] | None,
    typer.Option(metavar="TIMES", help="Times, with commas. By default the mission time, or else one year."),
]
AtOneTime = Annotated[
    list[str] | None, typer.Option(metavar="TIME", help="By default the mission time, or else one year.")
]
Node = Annotated[str | None, typer.Option(metavar="NAME", help="A gate or event. By default the top.")]
NoUncertainty = Annotated[bool, typer.Option("--no-uncertainty", help="Hold every parameter at its given value.")]

# The evidence

_EVIDENCE = "Evidence (each may be repeated)"

FailedBy = Annotated[list[str] | None, option("NODE=TIME", "The node was seen to have failed by then.", _EVIDENCE)]
WorkingAt = Annotated[list[str] | None, option("NODE=TIME", "The node was seen still working then.", _EVIDENCE)]
FailedAt = Annotated[list[str] | None, option("NODE=TIME", "The node was seen to fail at that moment.", _EVIDENCE)]
Given = Annotated[list[str] | None, option("FACTOR=BAND", "The environment is known to be in this band.", _EVIDENCE)]
ForceFailed = Annotated[
    list[str] | None, option("NODE", "Make the node fail at time 0. Tells nothing of causes.", _EVIDENCE)
]
ForceWorking = Annotated[
    list[str] | None, option("NODE", "Make the node never fail. Tells nothing of causes.", _EVIDENCE)
]

# How to solve it


def _solver_option(metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Method and accuracy")


Method = Annotated[
    str,
    _solver_option(
        "NAME", "bn, the Bayesian network; exact, decision diagrams; sample; or auto, the first that is not too large."
    ),
]
Engine = Annotated[str, _solver_option("fast|pgmpy", "What does the inference.")]
Tolerance = Annotated[
    float | None,
    _solver_option("ERROR", "The largest error of the reliability curve. By default 1e-4, or 1e-7 for exact."),
]
NetworkTolerance = Annotated[float, _solver_option("ERROR", "The largest error of the reliability curve.")]
MaxIterations = Annotated[int, _solver_option("N", "The most passes of dynamic discretization.")]
Samples = Annotated[int | None, _solver_option("N", "Turbines to simulate. By default up to a million.")]
Seed = Annotated[int, _solver_option("N", "For whatever is sampled.")]
MaxMemory = Annotated[str, _solver_option("SIZE", "The most memory for the computation.")]


def read_one_time(values: list[str] | None) -> Any:
    """Return what was given for a single time, unchecked, so that the study can refuse several in its own words."""
    return read_times("at", values)


def read_node_times(name: str, values: list[str] | None, model: object) -> list[tuple[str, str]]:
    """Return each ``NODE=TIME`` that was given for the argument ``name``. A model that is no tree has no nodes."""
    nodes = model.nodes if isinstance(model, nx.DiGraph) else ()
    return read_assignments(name, values, "NODE=TIME", nodes)


def read_bands(values: list[str] | None, model: object) -> list[tuple[str, str]]:
    """Return each ``FACTOR=BAND`` that was given. A model that is no tree has no factors."""
    factors = model.graph.get("environment", ()) if isinstance(model, nx.DiGraph) else ()
    return read_assignments("given", values, "FACTOR=BAND", factors)
