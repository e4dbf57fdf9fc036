"""``fit_wind``: a Weibull distribution for a site's wind."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.fitting.wind.result import WindFit


@shows_values_of(__name__)
def _as_html(result: "WindFit") -> str:
    from windbn.fitting.wind.text import wind_fit
    from windbn.present.html import paragraphs

    return paragraphs(wind_fit(result))
