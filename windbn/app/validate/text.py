"""Says in plain text what a valid model holds."""

from windbn.app.validate.result import Validation
from windbn.present.text import MOST_ROWS, counted, notes, visible


def validation(result: Validation, source: str) -> str:
    """Return the text that ``windbn validate`` prints for the model in the file ``source``."""
    summary = f"{source} is valid: {', '.join(_counts(result))}."
    if result.top is not None:
        summary += f" The top is {result.top}."
    lines = [summary, *notes(result.notes)]
    if result.unused:
        listed = ", ".join(result.unused[:MOST_ROWS])
        if len(result.unused) > MOST_ROWS:
            listed += f" and {len(result.unused) - MOST_ROWS} more"
        lines.append(f"Note: the top does not depend on {listed}.")
    return "\n".join(map(visible, lines))


def _counts(result: Validation) -> list[str]:
    """Return the counts that belong to the model's kind, each with its noun."""
    tree = {"gate": result.gates, "event": result.events, "environment factor": result.factors}
    if result.common_cause_groups:
        tree["common-cause group"] = result.common_cause_groups
    by_kind = {
        "fault_tree": tree,
        "collapse": {"demand": result.demands, "measure": result.measures},
        "farm": {
            "turbine": result.turbines,
            "failure mode": result.failures,
            "service": result.services,
            "vessel type": result.vessels,
        },
    }
    return [counted(count, noun) for noun, count in by_kind[result.kind].items()]
