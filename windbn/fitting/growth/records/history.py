"""What the readers of failure histories give, and the choices that they share."""

from dataclasses import dataclass, field
from numbers import Integral

from windbn.base.arrays import Array
from windbn.base.errors import ArgumentError, shown
from windbn.base.units import parse_time
from windbn.fitting.growth.process import History
from windbn.tables.dropped import Dropped


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A user's choices. ``since`` and ``until`` are dates for dated rows, and times for the others."""

    since: object = None
    until: object = None
    turbines: int | None = None
    component: str | None = None
    time_unit: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        fleet = self.turbines
        if fleet is not None and (not isinstance(fleet, Integral) or isinstance(fleet, bool) or fleet < 1):
            raise ArgumentError(f"--turbines must be a whole number from 1 up, not {shown(fleet)}.")

    def window(self, unit: str | None, pace: float = 1.0) -> tuple[float, float | None]:
        """``since`` and ``until`` as times."""
        since = 0.0 if self.since is None else as_time("--since", self.since, unit, pace)
        until = None if self.until is None else as_time("--until", self.until, unit, pace)
        if until is not None and until <= since:
            raise ArgumentError(f"the window from {since:g} until {until:g} is empty. Check --since and --until.")
        return since, until


@dataclass(frozen=True, kw_only=True)
class Records:
    """A ``history``, and where it came from. ``owners`` numbers the system of each of its windows.

    ``pace`` takes a number in the table's own unit, such as months, to the ``time_unit``.
    """

    history: History
    data: str
    layout: str
    time_unit: str | None
    rows_used: int
    owners: Array | None = None
    pace: float = 1.0
    since: str | None = None
    until: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    dropped: tuple[Dropped, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def as_time(flag: str, given: object, unit: str | None, pace: float = 1.0) -> float:
    """A time from a flag, in ``unit``. A bare number is multiplied by ``pace``, and a suffix needs a known unit."""
    try:
        time = parse_time(given, unit or "h")
    except ArgumentError as error:
        message = str(error) if unit else str(error).replace("(in h)", "(in the data's unit)")
        raise ArgumentError(f"{flag}: {message}") from None
    if not str(given).strip()[-1].isalpha():
        return time * pace
    if unit is None:
        raise ArgumentError(f"{flag}: {shown(given)} has a unit, and the data name none. Give theirs with --time-unit.")
    return time
