"""``fit_growth``: a failure rate that changes with age."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.fitting.growth.result import GrowthFit


@shows_values_of(__name__)
def _as_html(result: "GrowthFit") -> str:
    from windbn.fitting.growth.text import growth_fit
    from windbn.present.html import paragraphs

    return paragraphs(growth_fit(result))
