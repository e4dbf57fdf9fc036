"""A fault tree or its Bayesian network, as a picture file."""

import networkx as nx

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError
from windbn.base.files import FilePath, as_path, check_writable, write_bytes
from windbn.model.evidence import Bands, Evidence, Names, Time, Times
from windbn.present.charts.files import as_bytes, picture_format
from windbn.solvers.question import Question
from windbn.studies.draw.network.picture import MOST_NODES, NetworkOptions, network_figure
from windbn.studies.draw.tree.picture import MOST_BOXES, tree_figure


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
    """Write a picture of the fault tree, or of its Bayesian network with the posteriors, to a file.

    The figure is sized to suit the picture. To draw on axes of your own, use ``plot.tree`` or ``plot.network``. The
    time, the evidence and ``uncertainty`` show only on the network, so they need a ``stage``.

    Args:
        model: A fault tree.
        output: The file to write. Its suffix, which is .png, .svg or .pdf, gives the format.
        stage: Draw the network after this stage of the compiler: ``"gates"``, ``"environment"``, ``"uncertainty"`` or
            ``"intermediate"``. By default the fault tree is drawn.
        node: Draw only the part of the fault tree under this gate or event.
        most: About how many boxes to draw before parts are folded. By default 50 for a tree and 40 for a network.
        at: The time of the posteriors. By default the model's mission time, or else one year.
        failed_by: Nodes that were seen to have failed by a time, as ``{node: time}``.
        working_at: Nodes that were seen still working at a time.
        failed_at: Nodes that were seen to fail at a moment.
        given: Factors that are known to be in a band, as ``{factor: band}``.
        force_failed: Nodes that are made to fail at time 0.
        force_working: Nodes that are made never to fail.
        uncertainty: False holds every parameter at its given value.

    Raises:
        ModelError: The model is not valid.
        ArgumentError: An argument is not valid or does not suit the picture.
        FileError: The file cannot be written.
        ImpossibleEvidenceError: The evidence has probability zero.
        LimitError: The picture would have more than 1,000 boxes.

    Examples:
        >>> import tempfile
        >>> from pathlib import Path
        >>> import windbn as wb
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     wb.draw(wb.load("starter"), Path(folder, "tree.svg"))
        ...     [each.name for each in Path(folder).iterdir()]
        ['tree.svg']
    """
    path = as_path(output)
    check_writable(path)
    file_format = picture_format(path)
    evidence = Evidence.of(
        failed_by=failed_by,
        working_at=working_at,
        failed_at=failed_at,
        given=given,
        force_failed=force_failed,
        force_working=force_working,
    )
    question = Question.of(model, at, evidence=evidence, uncertainty=uncertainty)

    if stage is None:
        if at is not None or question.arguments_used():
            advice = f"Add {argument('stage', 'uncertainty')}."
            raise ArgumentError(f"a time and evidence show only on the network. {advice}")
        figure = tree_figure(model, node=node, most=MOST_BOXES if most is None else most)
    elif node is not None:
        raise ArgumentError(f"{argument('node')} is for the tree, and {argument('stage')} draws the whole network.")
    else:
        figure = network_figure(question, NetworkOptions(stage=stage, most=MOST_NODES if most is None else most))
    write_bytes(path, [as_bytes(figure, file_format)])
