"""``explain``: minimal cut sets, importance measures and a diagnosis."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.explain.result import Explanation


@shows_values_of(__name__)
def _as_html(result: "Explanation") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.explain.text import explanation

    return paragraphs(explanation(result))
