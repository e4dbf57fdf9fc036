"""A trial study, the median life, as a pattern for a new one. tests/app/test_new_study.py adds it with one row."""

from windbn.base.display import shows_values_of


@shows_values_of(__name__)
def _as_html(result):
    from tests.support.trial_study.text import median_life
    from windbn.present.html import paragraphs

    return paragraphs(median_life(result))
