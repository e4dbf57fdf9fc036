"""What a reader must accept before relying on a model's numbers."""

from collections.abc import Iterator

from windbn.model.events import Event
from windbn.model.gates import Gate
from windbn.solvers.request import Request
from windbn.studies.reliability.result import Analysis

OF_COLLAPSE = (
    "The demands are independent of each other, and all probabilities are for one year.",
    "The safety system's failure and the collapse depend only on whether there is a demand.",
)


def of_tree(request: Request, result: Analysis) -> Iterator[str]:
    model, events = request.model, [node for node in request.model.nodes.values() if isinstance(node, Event)]
    if all(each.is_lifetime for event in events for each in event.lifetimes):
        yield "Every part is new at time 0, and none is repaired."
    else:
        yield "A part with an unavailability is repaired as its formula says. No other part is repaired."
    kinds = {node.kind for node in model.nodes.values() if isinstance(node, Gate)}
    links = ["factors", "states", *["spares"] * ("spare" in kinds), *["triggers"] * bool(model.triggers)]
    yield f"Parts fail independently, but for the {', '.join(links)} and common-cause groups that the model names."
    if "spare" in kinds:
        yield "A spare takes over at once, and the switch never fails."
        yield "While a spare waits, it ages at its dormancy times its pace in use."
    if "pand" in kinds:
        yield "A 'pand' gate fails only if its inputs fail in order. Those that fail together count as in order."
    if model.triggers:
        yield "What a node triggers fails at the same instant as the node, even while it waits as a spare."
    for name in model.environment:
        if name not in model.time_shared:
            yield f"The exposure to {name} is fixed: a turbine spends its whole life at one draw of it."
    if any(event.watched() for event in events):
        yield "A case that depends on a node's state sets the part's whole lifetime, from time 0."
    if result.parameters:
        yield "Each event's uncertain parameters are independent of the other events'. Results are averages over them."
    else:
        yield "Every parameter is taken as known."
    yield from model.notes
    yield "The stated errors are those of the computation. They say nothing of how well the model fits a real turbine."
