"""EnergyPlus weather files (EPW), which have eight lines about the site and then fields without names.

The EnergyPlus data dictionary fixes the order of the fields. The hour runs from 1 to 24, and names the hour that ends
then. The wind speed is in m/s at 10 m, and 999 marks a missing one.
"""

import re

import numpy as np

from windbn.tables.dates import Times
from windbn.tables.table import Table

_MINUTE = "minutes past the hour's start"  # not "minute", which would be added to the hour's end
_FIELDS = (
    *("year", "month", "day", "hour", _MINUTE, "source and uncertainty", "dry bulb temperature", "dew point"),
    *("relative humidity", "pressure", "extraterrestrial horizontal radiation", "extraterrestrial normal radiation"),
    *("infrared radiation", "global radiation", "direct radiation", "diffuse radiation", "global illuminance"),
    *("direct illuminance", "diffuse illuminance", "zenith luminance", "wind direction", "wind speed at 10 m (m/s)"),
    *("total sky cover", "opaque sky cover", "visibility", "ceiling height", "weather observation", "weather codes"),
    *("precipitable water", "aerosol optical depth", "snow depth", "days since snowfall", "albedo"),
    *("precipitation depth", "precipitation period"),
)
_HEAD_BYTES = 2**16
_FIRST_LINE = re.compile(rb'\s*"?LOCATION"? *([,;\t])', re.IGNORECASE)
_LAST_LINE = re.compile(rb'^"?DATA PERIODS.*\n', re.IGNORECASE | re.MULTILINE)


def with_names(data: bytes) -> bytes | None:
    """Return an EPW file's text with a row of names in place of its header, or None for any other text.

    Every row keeps the number of its line.
    """
    first = _FIRST_LINE.match(data)
    last = _LAST_LINE.search(data, 0, _HEAD_BYTES) if first else None
    if first is None or last is None:
        return None
    separator, rows = first[1], data[last.end() :]
    width = rows[:_HEAD_BYTES].lstrip().split(b"\n", 1)[0].count(separator) + 1  # old files lack the last fields
    names = [*_FIELDS, *(f"field {number}" for number in range(len(_FIELDS) + 1, width + 1))][:width]
    empty_lines = b"\n" * data.count(b"\n", 0, last.start())
    return empty_lines + separator.join(name.encode() for name in names) + b"\n" + rows


def starts_of_intervals(table: Table, times: Times) -> Times:
    """Return when each row's interval starts, from the end of its hour. Other tables' times stay as they are."""
    column = next((column for column in table.columns if column.name == _MINUTE), None)
    if column is None:
        return times
    minutes = np.nan_to_num(table.numbers_and_strays(column)[0]).clip(0, 60)
    past_first = (minutes - minutes.min()).astype("m8[m]")  # an hourly file has 0 or 60 in every row
    return times - np.timedelta64(1, "h") + past_first
