"""``fit_life``: lifetime distributions from failures and survivors."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.fitting.life.result import LifeFit


@shows_values_of(__name__)
def _as_html(result: "LifeFit") -> str:
    from windbn.fitting.life.text import life_fit
    from windbn.present.html import paragraphs

    return paragraphs(life_fit(result))
