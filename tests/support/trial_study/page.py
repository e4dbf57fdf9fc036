"""The trial study's section in the report."""

from tests.support.trial_study.median import median_of
from tests.support.trial_study.text import median_life
from windbn.present.html import paragraphs
from windbn.present.page import Section


def section(context):
    result = median_of(context.question, context.options)
    return Section(body=paragraphs(median_life(result)))
