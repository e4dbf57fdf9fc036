"""A collapse model and its results as plain text."""

from dataclasses import fields

from windbn.model.words import words
from windbn.present import numbers, text
from windbn.studies.collapse.model import SITUATIONS, CollapseModel, Exceedance, NodeFailure
from windbn.studies.collapse.result import Collapse

_WORDS = {"demand": "yes", "no_demand": "no", "safety_works": "works", "safety_fails": "fails"}


def collapse(result: Collapse) -> text.Paragraphs:
    """Return the four situations, whether the limits are met, and what would help."""
    heading = f"probability of collapse in a year: {numbers.rate(result.probability)}"
    return text.paragraphs(
        [f"{result.model}, {heading}" if result.model else heading.capitalize()],
        _situations(result),
        _limits(result),
        _improvements(result),
        _measures(result),
        [
            "Method: closed form",
            f"Error: at most {numbers.error(result.error)}, for the given inputs",
            *text.notes(result.notes),
        ],
        text.checks(result.checks),
    )


def collapse_model(model: CollapseModel) -> text.Paragraphs:
    """Return a table of the model's keys that have a value."""
    given = {field.name: getattr(model, field.name) for field in fields(model)}
    rows = [[key, _in_words(value)] for key, value in given.items() if value is not None]
    return text.paragraphs(text.table([["collapse model", ""], *rows], names=2))


def _in_words(value: object) -> str:
    """Return one of a collapse model's values as text. A mapping within a mapping stands in brackets."""
    if isinstance(value, NodeFailure):
        return f"failure of {value.node} by {value.at}"
    if isinstance(value, Exceedance):
        return words(vars(value))
    if not isinstance(value, dict):
        return words(value)
    parts = []
    for key, item in value.items():
        parts.append(f"{key} ({_in_words(item)})" if isinstance(item, dict) else f"{key} {_in_words(item)}")
    return ", ".join(parts)


def _situations(result: Collapse) -> list[str]:
    """Return a table with the three factors of each situation's probability, and their product."""
    rows = [["situation", "demand", "chance", "safety system", "chance", "collapse, given both", "product"]]
    for index, (condition, safety) in enumerate(SITUATIONS):
        fails = result.safety_fails[condition]
        condition_chance = result.demand if condition == "demand" else 1 - result.demand
        safety_chance = fails if safety == "safety_fails" else 1 - fails
        rows.append(
            [
                str(index + 1),
                _WORDS[condition],
                numbers.quantity(condition_chance),
                _WORDS[safety],
                numbers.quantity(safety_chance),
                numbers.quantity(result.collapse[condition][safety]),
                numbers.rate(result.situations[index]),
            ]
        )
    diagnosis = numbers.quantity(result.safety_failed_given_collapse, 4)
    return [
        *text.table(rows, names=1),
        f"Given a collapse, the probability that the safety system had failed is {diagnosis}.",
    ]


def _limits(result: Collapse) -> list[str]:
    limits = [f"situation 3 is {numbers.rate(result.situations[2])} against {result.limit:g}"]
    if result.total_limit is not None:
        limits.append(f"the total is {numbers.rate(result.probability)} against {result.total_limit:g}")
    return [f"Limits {'met' if result.limit_met else 'not met'}: {', and '.join(limits)}."]


def _improvements(result: Collapse) -> list[str]:
    """Return a table of what improving each term would do, with the most useful first."""
    rows = [
        [name, numbers.rate(each.probability), numbers.ratio(each.factor), "met" if each.limit_met else "not met"]
        for name, each in sorted(result.improvements.items(), key=lambda item: item[1].probability)
    ]
    return text.table([[f"term times {result.improve:g}", "collapse", "times lower", "limits"], *rows], names=1)


def _measures(result: Collapse) -> list[str]:
    """Return the cheapest set of measures that meets the limits, if the model has any measures."""
    design = result.cheapest
    if not result.measures:
        return []
    if design is None:
        return ["No set of the model's measures meets the limits."]
    if not design.measures:
        return ["No measure is needed."]
    return [
        f"Cheapest measures that meet the limits: {', '.join(design.measures)}",
        f"  cost {numbers.quantity(design.cost, 12)}; collapse {numbers.rate(design.probability)}; "
        f"situation 3 {numbers.rate(design.situations[2])}",
    ]
