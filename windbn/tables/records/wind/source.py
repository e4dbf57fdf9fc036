"""From a user's file or data frame to wind that can be fitted: a record of speeds, or a frequency table."""

from dataclasses import dataclass

from windbn.base.arguments import argument
from windbn.base.errors import ArgumentError, DataError
from windbn.base.notes import Note
from windbn.tables.dropped import Dropped
from windbn.tables.options import TableOptions
from windbn.tables.reading import TextFile, load, read_table
from windbn.tables.records.wind import epw, record
from windbn.tables.records.wind.formats import format_advice, refuse_tmy2
from windbn.tables.records.wind.frequencies import layouts, wasp
from windbn.tables.records.wind.frequencies.bins import FrequencyTable
from windbn.tables.records.wind.frequencies.reading import read_frequencies
from windbn.tables.table import Table
from windbn.tables.unused import account_for

NO_WEATHER = "is a table of frequencies, which does not say when the wind blew. Give a record with a row for each time."
"""Why a frequency table cannot serve as a farm's weather."""


@dataclass(frozen=True)
class WindData:
    """The wind in a source, and what was left out of it.

    Attributes:
        name: What messages call the source.
        wind: Its speeds or its bins.
        dropped: The rows that were left out, by reason.
        unused_columns: The names of the columns that were not used.
        notes: All notes and warnings of the reading.
    """

    name: str
    wind: record.WindRecord | FrequencyTable
    dropped: tuple[Dropped, ...]
    unused_columns: tuple[str, ...]
    notes: tuple[Note, ...]


def read_wind_data(source: object, options: TableOptions, unit: str | None, height: float | None) -> WindData:
    """Return the wind in a file, a data frame or a list.

    Args:
        source: Whatever ``read_table`` takes. A file may also be an EPW file or a WAsP .tab file.
        options: What the user said about how to read it.
        unit: The unit of the speeds, if the user gave one.
        height: The height of the measurement in metres, if the user gave one.

    Raises:
        ArgumentError: An option does not suit the source.
        DataError: The source holds no wind that a distribution could be fitted to.
    """
    loaded = load(_with_labels(source), options)
    if isinstance(loaded, TextFile) and wasp.is_wasp(loaded.data):
        for name in ("column", "where", "ignore"):
            if getattr(options, name):
                raise ArgumentError(f"{loaded.name}: is a WAsP file, which has no columns for {argument(name)}.")
        climate = wasp.read_wasp(loaded.name, loaded.data, unit, height)
        return WindData(loaded.name, climate, (), (), climate.notes)

    try:
        return _wind_in_table(_table(loaded, options), unit, height)
    except DataError as error:
        advice = format_advice(loaded) if isinstance(loaded, TextFile) else None
        if advice is None:
            raise
        raise DataError(f"{error} {advice}") from None


def _with_labels(source: object) -> object:
    """Return a series from pandas' ``value_counts`` as a table of its speeds and their counts. Others stay."""
    is_tally = hasattr(source, "to_frame") and getattr(source, "name", None) in ("count", "proportion")
    if not is_tally:
        return source
    import pandas as pd

    if not isinstance(source, pd.Series) or source.index.nlevels > 1 or isinstance(source.index, pd.DatetimeIndex):
        return source
    return source.rename_axis(source.index.name or "speed").to_frame()


def _wind_in_table(table: Table, unit: str | None, height: float | None) -> WindData:
    chosen = table.chosen_columns((*record.ROLES, *layouts.ROLES))
    layout = layouts.find_layout(table, chosen)
    found = read_frequencies(table, layout, unit, height) if layout else record.read_wind(table, chosen, unit, height)
    account = account_for(table, found.used, uses=())
    return WindData(table.name, found, tuple(table.dropped), account.unused_columns, (*found.notes, *account.notes))


def read_weather_table(source: object, options: TableOptions) -> Table:
    """Return the table of a farm's weather, which may also be an EPW file. A WAsP file raises ``DataError``."""
    loaded = load(source, options)
    if isinstance(loaded, TextFile) and wasp.is_wasp(loaded.data):
        raise DataError(f"{loaded.name}: {NO_WEATHER}")
    return _table(loaded, options)


def _table(loaded: object, options: TableOptions) -> Table:
    if isinstance(loaded, TextFile):
        refuse_tmy2(loaded)
        if named := epw.with_names(loaded.data):
            loaded = TextFile(loaded.name, named)
    return layouts.under_numbers(read_table(loaded, options))
