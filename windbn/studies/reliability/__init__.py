"""``analyze`` and ``check``: a node's reliability over time, and its confirmation by every solver."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.reliability.result import Analysis, Comparison


@shows_values_of(__name__)
def _as_html(result: "Comparison | Analysis") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.reliability.result import Comparison
    from windbn.studies.reliability.text import analysis, comparison

    if isinstance(result, Comparison):
        return paragraphs(comparison(result))
    return paragraphs(analysis(result))
