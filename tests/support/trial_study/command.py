"""The command ``windbn median``."""

import typer

from windbn.present.flags import Csv, Json, ModelFiles, load_model
from windbn.present.outputs import Outputs
from windbn.studies.flags import Node


def median_command(context: typer.Context, model: ModelFiles, node: Node = None, json: Json = False, csv: Csv = None):
    """Compute a node's median life."""
    from tests.support.trial_study.median import median
    from tests.support.trial_study.text import median_life

    outputs = Outputs.of(json=json, csv=csv)
    result = median(load_model(context, model), node=node)
    outputs.finish(result, median_life)
