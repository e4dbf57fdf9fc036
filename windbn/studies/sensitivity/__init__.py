"""``sensitivity``: which parameters and factors move the reliability most."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.sensitivity.result import Sensitivity


@shows_values_of(__name__)
def _as_html(result: "Sensitivity") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.sensitivity.text import sensitivity

    return paragraphs(sensitivity(result))
