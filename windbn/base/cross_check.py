"""A second method's opinion of a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """The comparison of a result with that of an independent method.

    A check that could not be made has None for its figures and for ``agree``, and its ``note`` says why.

    Attributes:
        method: The second method.
        difference: The largest difference between the two methods' figures.
        allowed: The largest difference that the two methods' errors explain.
        agree: Whether the difference is no more than that.
        note: What else a reader should know about the check, or empty text.

    Examples:
        >>> import windbn as wb
        >>> wb.results.Check.of("sampling", difference=0.002, allowed=0.005).agree
        True
    """

    method: str
    difference: float | None
    allowed: float | None
    agree: bool | None
    note: str

    @classmethod
    def of(cls, method: str, difference: float, allowed: float, note: str = "") -> "Check":
        """Return a check that was made, which agrees if the ``difference`` is no more than is ``allowed``."""
        return cls(method, float(difference), float(allowed), bool(difference <= allowed), note)


def verdict(checks: tuple[Check, ...]) -> bool | None:
    """Return whether all the checks that were made agree, or None if none was made."""
    made = [check.agree for check in checks if check.agree is not None]
    return all(made) if made else None
