"""The options of a farm's simulation.

The command line imports this module to show its defaults, so it must not import the simulator.
"""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from windbn.base.arguments import check_count
from windbn.base.errors import LimitError
from windbn.tables.options import TableOptions

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_RUNS = 30
MOST_RUNS = 100_000
"""The most runs of one simulation, or of all the points of a sweep together."""

WeatherSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
"""A file or data frame of hourly weather, or the word ``"none"``."""


@dataclass(frozen=True, eq=False)
class SimulationOptions:
    """The arguments that ``simulate``, ``sweep`` and ``report`` take for a farm, and for no other model.

    The runs and the weather are checked when they are used, so that a study of another kind of model can first say that
    they are only for a farm.

    Attributes:
        runs: How many lives of the farm to simulate, or None for ``DEFAULT_RUNS``.
        weather: The weather to use in place of the farm's own, or ``"none"`` for no weather limits on vessels.
        table: How to read the weather file, and which of its columns.
    """

    runs: int | None = None
    weather: "WeatherSource | None" = None
    table: TableOptions = field(default_factory=TableOptions)

    def arguments_used(self) -> list[str]:
        """Return the names of the arguments that were given.

        >>> SimulationOptions(runs=5, table=TableOptions(sheet="2019")).arguments_used()
        ['runs', 'sheet']
        """
        values = {
            "runs": self.runs,
            "weather": self.weather,
            "column": self.table.column,
            "sheet": self.table.sheet,
            "encoding": self.table.encoding,
            "decimal": self.table.decimal,
            "date_order": self.table.date_order,
        }
        return [name for name, value in values.items() if _is_given(value)]

    def run_count(self) -> int:
        """Return the number of runs.

        Raises:
            ArgumentError: If ``runs`` is not a whole number from 1 up.
            LimitError: If it is above ``MOST_RUNS``.
        """
        count = check_count("runs", DEFAULT_RUNS if self.runs is None else self.runs)
        if count > MOST_RUNS:
            raise LimitError(f"{count:,} runs were asked for, and the limit is {MOST_RUNS:,}.")
        return count

    @property
    def has_weather_limits(self) -> bool:
        """Whether wind and waves stop vessels. They do unless ``weather`` is ``"none"``."""
        return not (isinstance(self.weather, str) and self.weather.lower() == "none")


def _is_given(value: object) -> bool:
    """Return whether an argument was given. A flag that may be repeated arrives as an empty list if it was not."""
    if isinstance(value, list):
        return bool(value)
    return value is not None
