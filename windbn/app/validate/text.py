"""What a valid model holds, as plain text."""

from windbn.app.validate.result import Validation
from windbn.present.text import MOST_ROWS, counted, notes, visible


def validation(result: Validation, source: str) -> str:
    """What a valid model holds."""
    if result.kind == "farm":
        nouns = {"turbines": "turbine", "failures": "failure mode", "services": "service", "vessels": "vessel type"}
        return visible(f"{source} is valid: {', '.join(counted(getattr(result, key), nouns[key]) for key in nouns)}.")
    if result.top is None:
        return visible(
            f"{source} is valid: {counted(result.demands, 'demand')}, {counted(result.measures, 'measure')}."
        )
    parts = [
        counted(result.gates, "gate"),
        counted(result.events, "event"),
        counted(result.factors, "environment factor"),
    ]
    parts += [counted(result.common_cause_groups, "common-cause group")] * bool(result.common_cause_groups)
    lines = [f"{source} is valid: {', '.join(parts)}. The top is {result.top}.", *notes(result.notes)]
    if result.unused:
        more = f" and {len(result.unused) - MOST_ROWS} more" if len(result.unused) > MOST_ROWS else ""
        lines.append(f"Note: the top does not depend on {', '.join(result.unused[:MOST_ROWS])}{more}.")
    return "\n".join(map(visible, lines))
