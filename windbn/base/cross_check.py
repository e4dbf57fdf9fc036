"""A second method's opinion of a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """The largest ``difference`` from the result's probabilities, and the most that the two methods' errors explain.

    A check that could not be made has None for its figures, and its ``note`` says why.
    """

    method: str
    difference: float | None
    allowed: float | None
    agree: bool | None
    note: str

    @classmethod
    def of(cls, method: str, difference: float, allowed: float, note: str = "") -> "Check":
        return cls(method, float(difference), float(allowed), bool(difference <= allowed), note)


def verdict(checks: tuple[Check, ...]) -> bool | None:
    """Whether all the checks that were made agree, or None if none was."""
    made = [check.agree for check in checks if check.agree is not None]
    return all(made) if made else None
