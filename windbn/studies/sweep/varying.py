"""What the studies that solve many versions of one model share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, Place
from windbn.base.notes import Note
from windbn.inference.curve import Curve
from windbn.model.paths import Number, Paths
from windbn.solvers import table
from windbn.solvers.answer import Answer
from windbn.solvers.by_inference import DIFFERENCED_DENSITY
from windbn.solvers.interface import Output
from windbn.solvers.options import SolverOptions
from windbn.solvers.question import Question
from windbn.solvers.selection import solve

_PLOTTING_TIMES = 61
_SHOWN_FALL = 0.98  # a plot ends where the reliability has made this share of its whole fall,
_MOST_MEDIANS = 8  # or at this many times the median, since a heavy tail would leave nothing else to see


def solve_with(paths: Paths, question: Question, options: SolverOptions, values: Mapping[Place, float]) -> Answer:
    """Answer the question for the model with other values. The density and the posteriors are left out, for speed."""
    return solve(replace(question, model=paths.with_values(values)), options, Output.NONE)


def reported_method(answers: Sequence[Answer]) -> str:
    """Return the one method to report for several answers: sampling if any used it, or else the first in the table.

    So the answers are called exact only if all of them are.
    """
    order = sorted(table.methods(), key=lambda method: not table.methods()[method].is_sampled)
    return min((answer.method for answer in answers), key=order.index)


def merged_notes(answers: Sequence[Answer]) -> list[Note]:
    """Return the notes of several answers, with one for each code and subject: that of the first answer to have it.

    These studies give no density, so the note on how it was found is dropped.
    """
    notes = {(note.code, note.subject): note for answer in reversed(answers) for note in answer.notes}
    return [note for note in notes.values() if note.code != DIFFERENCED_DENSITY]


def has_effect(paths: Paths, number: Number, uncertainty: bool) -> bool:
    """Return whether a number is used. A prior takes its parameter's place, unless uncertainty is left out."""
    if uncertainty:
        return not paths.is_replaced(number)
    return number.place[2] not in ("regulation", "uncertainty")


def find_number(paths: Paths, path: object, uncertainty: bool) -> Number:
    """Return the number at a user's dotted path, and refuse one that could have no effect."""
    number = paths.find(path)
    if has_effect(paths, number, uncertainty):
        return number
    if uncertainty:
        raise ArgumentError(
            f"{path} would have no effect, because a prior takes its place. Vary a number under "
            f"{number.owner}.uncertainty, or give {argument('uncertainty', False)}."
        )
    raise ArgumentError(f"{path} would have no effect with {argument('uncertainty', False)}.")


def plotting_times(asked: Array, curve: Curve | None) -> Array:
    """Return the times at which to draw several versions of a curve: the asked ones, and even ones over its fall.

    A node with no curve has only the asked times, since its state may jump between any two.
    """
    if curve is None:
        return np.unique(asked)
    points = curve.to_dict()
    fallen = np.array(points["unreliability"]) - points["unreliability"][0]
    last, median = (points["times"][np.argmax(fallen >= share * fallen[-1])] for share in (_SHOWN_FALL, 0.5))
    end = max(asked.max(initial=0), min(last, _MOST_MEDIANS * median))
    return np.union1d(np.linspace(0, end or 1.0, _PLOTTING_TIMES), asked)
