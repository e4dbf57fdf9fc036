"""Gates. A static gate fails when enough of its inputs have, so its time is one of theirs, in order."""

from collections.abc import Callable
from dataclasses import dataclass

KINDS: dict[str, Callable[[int], int] | None] = {
    "or": lambda inputs: 1,
    "and": lambda inputs: inputs,
    "atleast": None,
}
"""For each kind of gate, the failed inputs that fail it, from the number of inputs. None where the user gives ``k``."""


@dataclass(frozen=True)
class Gate:
    """A gate that fails at the ``votes``-th smallest of its inputs' times (Su and Fu 2014, equations 8 and 9)."""

    kind: str
    inputs: tuple[str, ...]
    votes: int
