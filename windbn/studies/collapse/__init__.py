"""``collapse``: the yearly probability that the structure collapses."""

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
