"""The one table of the kinds of model. A new kind declares a ``ModelKind`` beside its model, and takes a row here.

docs/extending.md lists the other places that it needs, such as its counts in ``app/validate/``.

Each kind but the fault tree is imported when it is first met, so that loading a tree stays quick.
"""

from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx

from windbn.formats.yaml.fault_tree import FAULT_TREE
from windbn.formats.yaml.kinds import Kinds, ModelKind

if TYPE_CHECKING:
    from windbn.farm.model.farm import Farm
    from windbn.studies.collapse.model import CollapseModel

Model: TypeAlias = "nx.DiGraph | CollapseModel | Farm"


def _collapse() -> ModelKind[Any]:
    from windbn.studies.collapse.file import COLLAPSE

    return COLLAPSE


def _farm() -> ModelKind[Any]:
    from windbn.farm.file import FARM

    return FARM


KINDS = Kinds({"fault_tree": lambda: FAULT_TREE, "collapse": _collapse, "farm": _farm})
