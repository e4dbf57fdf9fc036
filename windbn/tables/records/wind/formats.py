"""Advice on files of wind data whose format is known, but is not read."""

import re

from windbn.base.errors import DataError
from windbn.tables.reading import TextFile

_HEAD_BYTES = 2**12
_TMY2 = re.compile(rb"\A ?\d{5} .* [NS] +\d+ +\d+ [EW] .*\n ?\d{8}")
_ISD_WIND = re.compile(rb'"\d{3},\w,[A-Z9],\d{4},\w"')


def refuse_tmy2(file: TextFile) -> None:
    """Raise ``DataError`` for a TMY2 file, whose fields have no separators."""
    if _TMY2.search(file.data[:_HEAD_BYTES]):
        raise DataError(f"{file.name}: is a TMY2 file, which windbn does not read. Give the site's TMY3 or EPW file.")


def format_advice(file: TextFile) -> str | None:
    """Return what to do with a file that could not be read, if its text or its name shows its format."""
    head, name = file.data[:_HEAD_BYTES], file.name.lower()
    if _ISD_WIND.search(head):
        return (
            "This looks like NOAA's ISD, whose column WND packs five fields into a cell. Put the fourth in a column "
            "called 'wind speed (0.1 m/s)'."
        )
    if name.endswith((".lib", ".gwc", ".rsf", ".wrg")):
        return "A wind atlas or a resource grid holds Weibull distributions already. Give a .tab file or a record."
    if name.endswith(".tab"):
        return (
            "If this is a WAsP file, it needs a title; the latitude, longitude and height; the number of sectors, the "
            "speed factor and the offset; the sectors' frequencies; and then a line for each bin."
        )
    return None
