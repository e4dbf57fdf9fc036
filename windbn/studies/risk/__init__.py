"""``risk``: the distribution of the failures, downtime or cost in a period."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.risk.result import Risk


@shows_values_of(__name__)
def _as_html(result: "Risk") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.risk.text import risk

    return paragraphs(risk(result))
