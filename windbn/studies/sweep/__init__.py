"""``sweep``: a model at many values of its numbers."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.sweep.result import Sweep


@shows_values_of(__name__)
def _as_html(result: "Sweep") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.sweep.text import sweep

    return paragraphs(sweep(result))
