"""NetCDF files, classic and NetCDF-4, and xarray's data sets, as ``gridded.Variable``.

The library netCDF4 reads the files, and comes with the extra ``windbn[netcdf]``. It undoes ``scale_factor`` and
``add_offset``, and masks ``_FillValue``, ``missing_value`` and whatever lies outside ``valid_range``. It would also
open an address on the network, so it is given only bytes, and never a name that the user typed.
"""

import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from windbn.base.errors import FileError, WindbnError, shown
from windbn.tables.frames import IN_MEMORY, Frame
from windbn.tables.gridded import Index, Variable, frame_of_variables
from windbn.tables.netcdf_checks import CLASSIC, check_heaps, check_whole
from windbn.tables.options import Conditions

FIRST_BYTES = (*CLASSIC, b"\x89HDF\r\n\x1a\n")
"""How the three classic kinds start, and NetCDF-4."""

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_SINCE = re.compile(r"\s*(\w+)\s+since\s+\d+-\d", re.IGNORECASE)
_SECONDS_IN = {"day": 86400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0, "millisecond": 1e-3, "nanosecond": 1e-9}
_SECONDS_IN |= {"d": 86400.0, "h": 3600.0, "hr": 3600.0, "min": 60.0, "sec": 1.0, "": 1.0, "microsecond": 1e-6}
_LONGEST_SPAN = 1e11  # seconds, which is some thousands of years
_READ_AHEAD = 2**20  # bytes; the library reads a header in blocks, and fails if the last runs past the file's end
_ONE_AT_A_TIME = threading.Lock()  # the library is not safe in threads


def read_netcdf(name: str, data: bytes, where: Conditions) -> Frame:
    """Return the columns in the bytes of a NetCDF file, at the one point that it holds or that ``where`` chooses.

    Raises:
        FileError: netCDF4 is not installed, or the file is damaged.
        DataError: It holds no series of values, or several points of which not exactly one is chosen.
        LimitError: The table would be too large.
    """
    try:
        with _opened(name, data) as group:
            while not group.variables and len(group.groups) == 1:
                (group,) = group.groups.values()
            variables = [_variable(each) for each in group.variables.values() if _is_plain(each)]
            return frame_of_variables(name, variables, where)
    except WindbnError:
        raise
    except Exception as error:  # a damaged file raises many kinds
        reason = shown(getattr(error, "strerror", None) or error)
        raise FileError(f"{name}: is damaged, cut off or plain HDF5, and cannot be read as NetCDF: {reason}.") from None


def is_xarray(source: object) -> bool:
    """Return whether the source is an xarray ``Dataset`` or ``DataArray``, without importing xarray."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(source, xarray.Dataset | xarray.DataArray)


def read_xarray(source: Any, where: Conditions) -> Frame:
    """Return the columns in an xarray ``Dataset`` or ``DataArray``, as ``read_netcdf`` does for a file."""
    xarray = sys.modules["xarray"]
    if isinstance(source, xarray.DataArray):
        source = source.to_dataset(name=source.name or "value")
    dataset = xarray.decode_cf(source)
    scalars = " ".join(str(name) for name, each in dataset.coords.items() if not each.dims)
    variables = []
    for name, each in dataset.variables.items():
        sizes = {str(dimension): size for dimension, size in each.sizes.items()}
        attributes = {"coordinates": scalars, **each.attrs}
        variables.append(Variable(str(name), sizes, attributes, each.dtype.kind == "M", partial(_part_of_array, each)))
    return frame_of_variables(IN_MEMORY, variables, where)


def _part_of_array(array: Any, index: Index) -> np.ndarray:
    return np.asarray(array[index].values)


@contextmanager
def _opened(name: str, data: bytes) -> Iterator[Any]:
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):  # about attributes that do not suit their type
        try:
            import netCDF4
        except ImportError:
            raise FileError(
                f"{name}: is a NetCDF file, which needs netCDF4. Install it with: pip install 'windbn[netcdf]'. "
                "Or save the table as CSV or xlsx."
            ) from None
        if data.startswith(CLASSIC):
            check_whole(data)
            data += bytes(_READ_AHEAD)
        else:
            check_heaps(data)
        with netCDF4.Dataset("table.nc", memory=data) as dataset:
            dataset.set_auto_chartostring(False)
            yield dataset


def _is_plain(stored: Any) -> bool:
    """Return whether a variable holds numbers or text, and not records or ragged lists."""
    is_ragged = stored.dtype is not str and type(stored.datatype).__name__ == "VLType"
    return not is_ragged and np.dtype(stored.dtype).kind in "iufSU"


def _variable(stored: Any) -> Variable:
    attributes = {name: stored.getncattr(name) for name in stored.ncattrs()}
    sizes = dict(zip(stored.dimensions, stored.shape, strict=True))
    if stored.dtype == "S1" and sizes:  # classic files keep text as letters along a last dimension
        sizes.popitem()
        return Variable(stored.name, sizes, attributes, False, partial(_texts, stored))
    if _step_in_seconds(str(attributes.get("units", ""))):
        return Variable(stored.name, sizes, attributes, True, partial(_times, stored))
    return Variable(stored.name, sizes, attributes, False, partial(_values, stored))


def _step_in_seconds(units: str) -> float:
    """Return the length of the step in units such as "hours since 1900-01-01", or 0 if they are no such units."""
    match = _SINCE.match(units)
    return _SECONDS_IN.get(match[1].lower().removesuffix("s"), 0.0) if match else 0.0


def _values(stored: Any, index: Index) -> np.ndarray:
    values = np.ma.asarray(stored[index])
    if values.dtype.kind not in "iuf":
        return np.asarray(values)
    return np.ma.filled(values if values.dtype.kind == "f" else values.astype(float), np.nan)


def _texts(stored: Any, index: Index) -> np.ndarray:
    letters = np.ascontiguousarray(np.ma.filled(stored[(*index, slice(None))], b""))
    return np.strings.decode(letters.view(f"S{letters.shape[-1]}")[..., 0], "utf-8", "replace")


def _times(stored: Any, index: Index) -> np.ndarray:
    """Return counts such as "hours since 1900-01-01" as times in UTC. In a climate model's calendar they are text."""
    import cftime

    seconds = _values(stored, index).astype(float) * _step_in_seconds(stored.units)
    units = "seconds since " + re.split("since", stored.units, flags=re.IGNORECASE)[1].strip()
    calendar = str(getattr(stored, "calendar", "standard")).lower()
    is_filled = np.abs(seconds) < _LONGEST_SPAN
    seconds = np.where(is_filled, seconds, np.nan).round()
    if not is_filled.any():
        return np.full(seconds.shape, np.datetime64("NaT", "s"))
    if calendar not in _REAL_CALENDARS:
        texts = np.full(seconds.shape, "", dtype=object)
        texts[is_filled] = [date.isoformat() for date in cftime.num2date(seconds[is_filled], units, calendar)]
        return texts
    # The library converts one time, which settles the calendar and the time zone, and numpy converts the rest.
    first = seconds[is_filled][0]
    start = np.datetime64(cftime.num2date(first, units, calendar).isoformat(timespec="seconds"))
    return start + (seconds - first).astype("m8[s]")
