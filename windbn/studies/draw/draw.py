"""A fault tree or its network, as a picture file."""

from dataclasses import fields
from typing import Any

import networkx as nx

from windbn.base.errors import ArgumentError
from windbn.base.files import FilePath, as_path, check_writable, write_bytes
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.present.charts.files import as_bytes, drawn, picture_format
from windbn.studies.draw.network.picture import network, network_size
from windbn.studies.draw.tree.picture import tree, tree_size


def draw(
    model: nx.DiGraph,
    output: FilePath,
    *,
    stage: str | None = None,
    node: str | None = None,
    most: int | None = None,
    at: Time | None = None,
    failed_by: Times | None = None,
    working_at: Times | None = None,
    failed_at: Times | None = None,
    given: Bands | None = None,
    force_failed: Names | None = None,
    force_working: Names | None = None,
    uncertainty: bool = True,
) -> None:
    """Write the fault tree, or with a ``stage`` its network and posteriors, as a .png, .svg or .pdf file.

    The other arguments are those of ``plot.tree`` and ``plot.network``. The figure is sized to suit the picture.
    """
    question = {
        key: value for key, value in locals().items() if key in ("at", *(each.name for each in fields(Evidence)))
    }
    check_writable(target := as_path(output))
    format = picture_format(target)
    shape: dict[str, Any] = {} if most is None else {"most": most}
    if stage is None:
        if not uncertainty or at is not None or any(question.values()):
            raise ArgumentError("a time and evidence show only on the network. Add --stage uncertainty.")
        figure = drawn(tree, tree_size(model, node=node, **shape), model, node=node, **shape)
    elif node is not None:
        raise ArgumentError("--node is for the tree, and --stage draws the whole network.")
    else:
        shape |= {"stage": stage, "uncertainty": uncertainty}
        figure = drawn(network, network_size(model, **shape), model, **shape, **question)
    write_bytes(target, [as_bytes(figure, format)])
