"""A second method's opinion of a result."""

from dataclasses import dataclass

_FAR_SHORT = 10  # times the stated error, which is a whole digit
_ENOUGH_DIGITS = 1e-6  # the relative error that results are held to; a check that confirms this much is never short
LAST_BITS = 1e-14
"""A difference this small is in the last bits of a probability near 1. It is worth no note."""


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
        precision: How closely the check confirms the figure that it compared: ``difference + allowed``. None if it
            confirms nothing, because it was not made, or disagrees, or shares an approximate step with the result.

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
    precision: float | None = None

    @classmethod
    def of(
        cls, method: str, difference: float, allowed: float, note: str = "", *, is_independent: bool = True
    ) -> "Check":
        """Return a check that was made, which agrees if the ``difference`` is no more than is ``allowed``."""
        agree = bool(difference <= allowed)
        precision = float(difference + allowed) if agree and is_independent else None
        return cls(method, float(difference), float(allowed), agree, note, precision)


@dataclass(frozen=True, kw_only=True)
class Confirmation:
    """How closely an independent method confirms one quantity of a result.

    A method is independent if it shares no approximate step with the result's, such as a quadrature.

    Attributes:
        quantity: ``"reliability"`` at the asked times, ``"mean life"``, or a risk's ``"probabilities"``.
        method: The method whose result is confirmed.
        stated_error: The error that this method states for the quantity.
        precision: The most that the quantity can be off, if the independent method is right. None if there is none.
        by: The independent method that confirms it most closely, or None.
        is_far_short: Whether the precision is over ten times the stated error and leaves fewer than five digits, or
            nothing confirms the quantity.

    Examples:
        >>> import windbn as wb
        >>> found = wb.check(wb.load("starter"), samples=10_000).confirmed[0]
        >>> found.quantity, found.by, found.precision < 1e-6
        ('reliability', 'exact', True)
    """

    quantity: str
    method: str
    stated_error: float
    precision: float | None
    by: str | None
    is_far_short: bool


def is_far_short(precision: float, stated_error: float, value: float) -> bool:
    """Return whether a value that is confirmed to this precision has a stated digit that is not confirmed."""
    return not precision <= max(_FAR_SHORT * max(stated_error, _ENOUGH_DIGITS * value), LAST_BITS)


def verdict(checks: tuple[Check, ...]) -> bool | None:
    """Return whether all the checks that were made agree, or None if none was made."""
    made = [check.agree for check in checks if check.agree is not None]
    return all(made) if made else None
