"""What every result should say about how an Open-PSA model was read.

These notes are stored in the model and saved with it, so they name neither an argument nor a flag.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from windbn.base.errors import first_few
from windbn.formats.open_psa.document import Element
from windbn.formats.open_psa.quantities import IN_HOURS, Histogram, Quantities

HISTOGRAM_RULE = (
    "As in the standard, a histogram's bins hold values, which are weighted by the bins' widths. "
    "SCRAM differs: it takes the bins' ends as the values, and what they hold as weights."
)

_MOST_LISTED = 5
_MOST_CONVERTED = 3


@dataclass(frozen=True)
class Liberties:
    """Where the reader departs from the letter of a file, in ways that change no gate's probability.

    Attributes:
        events_left_out: The basic events that have no value, and that no gate uses.
        alpha_sums: The sum of the alpha factors, for each group in which they were scaled to sum to 1.
    """

    events_left_out: list[str] = field(default_factory=list)
    alpha_sums: dict[str, float] = field(default_factory=dict)


def reading_notes(tops: Sequence[str], quantities: Quantities, liberties: Liberties) -> list[str]:
    """Return the notes on a model whose unused gates are ``tops``."""
    notes = []
    if len(tops) > 1:
        notes.append(
            f"The Open-PSA model has {len(tops)} top gates ({first_few(tops, _MOST_LISTED)}). "
            "The first is the top, unless you ask for another node."
        )
    if quantities.has_deviates:
        notes.append("Each random deviate in the Open-PSA model counts as its mean, so its uncertainty is left out.")
    if quantities.histograms:
        notes.append(_histogram_note(quantities.histograms[0]))
    if quantities.unconverted_units:
        notes.append(_unit_note(quantities))
    if quantities.definitions.passed_over:
        notes.append(_passed_over_note(quantities.definitions.passed_over))
    if liberties.events_left_out:
        names = first_few(liberties.events_left_out, _MOST_LISTED)
        notes.append(f"Events of the Open-PSA model that have no value, and that no gate uses, are left out: {names}.")
    if liberties.alpha_sums:
        sums = first_few([f"{total:.6g} in {group}" for group, total in liberties.alpha_sums.items()], _MOST_LISTED)
        notes.append(
            f"The alpha factors of the Open-PSA model sum to {sums}, and not to 1. Only their ratios count, as in "
            "SCRAM, so they are scaled to sum to 1. Check that none is missing or mistyped."
        )
    return notes


def _histogram_note(first: Histogram) -> str:
    if first.mean_in_scram is None:
        return HISTOGRAM_RULE
    means = f"{first.mean:.6g} here, and {first.mean_in_scram:.6g} there"
    return f"{HISTOGRAM_RULE} The histogram on line {first.element.line} has the mean {means}."


def _unit_note(quantities: Quantities) -> str:
    """Return the note on parameters that are not in hours, with the numbers that they would be in hours."""
    units = " and ".join(dict.fromkeys(quantities.unconverted_units.values()))
    note = (
        f"The Open-PSA model has parameters in {units}. They are used as they stand, with no conversion, as in SCRAM, "
        "and the time is in hours."
    )
    conversions = []
    for parameter, unit in quantities.unconverted_units.items():
        value = quantities.values.get(parameter)
        if isinstance(value, float):
            new_unit = "hours" if unit == "years" else "per hour"
            conversions.append(f"{value * IN_HOURS[unit]:.6g} {new_unit} for {parameter.name} ({value:.6g} {unit})")
    if not conversions:
        return note
    return f"{note} Unless the model converts them itself, write {first_few(conversions, _MOST_CONVERTED)}."


def _passed_over_note(elements: Sequence[Element]) -> str:
    names = []
    for element in elements:
        kind = element.tag.removeprefix("define-").replace("-", " ")
        names.append(f"{kind} {element.attributes.get('name', '')}".strip())
    return (
        f"Only the fault trees of the Open-PSA model are read, with their house events as they are defined. "
        f"Not read: {first_few(names, _MOST_LISTED)}."
    )
