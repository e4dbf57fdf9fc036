"""The notes on a model's meaning, for the questions that the studies ask."""

from collections.abc import Iterable

from windbn.base.notes import Note
from windbn.model.events import Event
from windbn.model.evidence import Observation, SeenTime
from windbn.model.meaning.scope import Scope, known_bands
from windbn.model.meaning.table import meaning_notes
from windbn.model.tree import FaultTree
from windbn.network.variables import discrete_in
from windbn.solvers.request import Request


def notes_on_request(request: Request) -> tuple[Note, ...]:
    """Return the notes for a question about one node. A study that solves many versions of a model asks only once."""
    observations = request.evidence.observations
    seen_times = [seen for seen in observations if isinstance(seen, SeenTime)]
    scope = Scope(
        tree=request.model,
        asked=[request.query.node, *(seen.name for seen in seen_times)],
        times=request.times.tolist(),
        uncertainty=any(variable.quadrature for variable in discrete_in(request.query.network).values()),
        known_bands=known_bands(observations),
        observed_instants={seen.name: seen.by for seen in seen_times if seen.is_instant},
    )
    return meaning_notes(scope)


def notes_on_counts(
    tree: FaultTree, period: float, bands: Iterable[Observation], *, repeat: bool, uncertainty: bool = True
) -> tuple[Note, ...]:
    """Return the notes for a count of every event's failures in a period, with minimal repair if ``repeat`` is set."""
    events = [name for name, node in tree.nodes.items() if isinstance(node, Event)]
    scope = Scope(
        tree=tree,
        asked=[tree.top, *events],  # parts that were copied by name only are missing from the count
        times=[period],
        uncertainty=uncertainty,
        known_bands=known_bands(bands),
        minimal_repair=dict.fromkeys(events, period) if repeat else {},
    )
    return meaning_notes(scope)
