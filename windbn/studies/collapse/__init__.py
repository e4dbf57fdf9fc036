"""``collapse``: the yearly probability that the structure collapses.

Start at ``collapse``, which gathers the ``result``. The work is done in this order::

    model       the inputs and their checks; ``file`` reads and writes them
    terms       each input as a probability, from a distribution, a fault tree or observed frequencies
    equations   the four situations, the limits, and the same from pgmpy
    measures    the search for the cheapest set of design measures
"""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.collapse.model import CollapseModel
    from windbn.studies.collapse.result import Collapse


@shows_values_of(__name__)
def _as_html(value: "CollapseModel | Collapse") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.collapse.model import CollapseModel
    from windbn.studies.collapse.text import collapse, collapse_model

    if isinstance(value, CollapseModel):
        return paragraphs(collapse_model(value))
    return paragraphs(collapse(value))
