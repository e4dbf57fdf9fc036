"""The trial study's function."""

from dataclasses import replace

from tests.support.trial_study.result import MedianLife
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.studies.reliability.analyze import analysis_of


def median(model, *, node=None):
    """Return the median life of a node, by default the top."""
    return median_of(Question.of(model, node=node), SolverOptions.of())


def median_of(question, options):
    """Return the median life for a question, with its evidence."""
    analysis = analysis_of(replace(question, targets=(0.5,)), options)
    return MedianLife(analysis.node, float(analysis.target_times[0]), analysis.time_unit)
