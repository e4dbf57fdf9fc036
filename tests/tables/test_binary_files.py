"""Parquet, Feather, NetCDF and xarray. All data are synthetic."""

import decimal
import gzip
import sys
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

import windbn as wb
from tests.support.cases import TABLES
from windbn.base import limits
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table

with warnings.catch_warnings(action="ignore"):  # its wheels warn of the size of numpy's arrays
    import netCDF4

TIMES = pd.date_range("2022-03-01", periods=4, freq="h", name="time")
FRAME = pd.DataFrame({"speed": [3.5, np.nan, 7.25, 9.0]}, index=TIMES)


def contents(source, **options):
    """Return each column's dates or numbers by its name, with None for a missing one."""
    table = read_table(source, TableOptions(**options))
    found = {}
    for column in table.columns:
        values = table.dates(column) if table.holds_dates(column) else table.numbers(column).round(6)
        found[column.name] = [None if value != value else value for value in values.tolist()]
    return found


def write_point(path, form="NETCDF4", units="hours since 1900-01-01 00:00:00.0", first=1070856, calendar="gregorian"):
    """Write ``FRAME`` as a reanalysis does: packed in short integers, on a grid of one point."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, size in {"longitude": 1, "latitude": 1, "time": None}.items():
            file.createDimension(name, size)
        file.createVariable("latitude", "f4", ["latitude"])[:] = 55.3
        time = file.createVariable("time", "i4", ["time"])
        time.setncatts({"units": units, "calendar": calendar})
        time[:] = first + np.arange(4)
        speed = file.createVariable("speed", "i2", ["time", "latitude", "longitude"], fill_value=-32767)
        speed.set_auto_maskandscale(False)
        speed.setncatts({"scale_factor": 0.25, "add_offset": 5.0, "units": "m s**-1", "long_name": "Wind speed"})
        speed[:] = np.reshape([-6, -32767, 9, 16], (4, 1, 1))
    return path


def grid():
    """Return 4 times at 2 heights and 2 by 3 points. A value's digits are its indices."""
    values = np.tensordot([1000, 100, 10, 1], np.indices((2, 4, 2, 3)), axes=1)
    coordinates = {"time": TIMES, "height": ("height", [10, 100], {"units": "m"}), "lat": np.float32([55.3, 55.55])}
    return xr.Dataset({"ws": (("height", "time", "lat", "x"), values, {"units": "knots"})}, coordinates)


EXPECTED = {"time": list(TIMES), "speed": [3.5, None, 7.25, 9.0]}


@pytest.mark.parametrize("write", [pd.DataFrame.to_parquet, pd.DataFrame.to_feather])
def test_a_saved_frame_keeps_its_index(write, tmp_path):
    write(FRAME.tz_localize("UTC").tz_convert("Europe/Berlin"), tmp_path / "any.dat")
    assert contents(tmp_path / "any.dat") == EXPECTED
    assert contents(tmp_path / "any.dat", where="speed!=9", ignore="time") == {"speed": [3.5, None, 7.25]}


def test_the_case_of_parquet():
    table = read_table(TABLES / "wind.parquet")
    assert table.numbers(table.columns[1]).tolist() == pd.read_parquet(TABLES / "wind.parquet")["speed"].tolist()


def test_parquet_has_decimals_durations_and_units(tmp_path):
    columns = {"ws": [decimal.Decimal("1.234")], "age": pa.array([43200], pa.duration("s"))}
    table = pa.table(columns)
    schema = table.schema.set(0, table.schema.field(0).with_metadata({"units": "knots"}))
    pq.write_table(table.cast(schema), tmp_path / "t")
    assert contents(tmp_path / "t") == {"ws": [1.234], "age": [0.5]}
    assert [column.unit for column in read_table(tmp_path / "t").columns] == ["knots", "days"]


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_netcdf_is_unpacked(form, tmp_path):
    path = write_point(tmp_path / "any.dat", form)
    (tmp_path / "packed").write_bytes(gzip.compress(path.read_bytes()))
    assert contents(path) == contents(tmp_path / "packed", where="latitude=55.3") == EXPECTED
    speed = read_table(path).columns[1]
    assert (speed.unit, speed.description) == ("m s**-1", "Wind speed")


@pytest.mark.parametrize(
    ("units", "first", "calendar"),
    [
        ("hours since 2022-03-01T02:00:00+02:00", 0, "standard"),
        ("hours since 2022-02-28", 24, "proleptic_gregorian"),
        ("hours since 2020-03-01", 2 * 8760, "noleap"),
        ("hours since 1-1-1 00:00:0.0", 24 * (TIMES[0].toordinal() + 1), "standard"),  # the Julian year 1 began earlier
    ],
)
def test_cf_times(units, first, calendar, tmp_path):
    assert contents(write_point(tmp_path / "t.nc", units=units, first=first, calendar=calendar)) == EXPECTED


@pytest.mark.parametrize("is_saved", [False, True])
def test_one_point_of_a_grid_must_be_chosen(is_saved, tmp_path):
    source = grid()
    if is_saved:
        source.to_netcdf(source := tmp_path / "t.nc")
    with pytest.raises(wb.DataError, match=r"6 points \(lat 55.3, 55.55; x 0, 1, 2\).*where=\['lat=55.3', 'x=0'\]"):
        read_table(source)
    with pytest.raises(wb.DataError, match="2 points"):
        contents(source, where=["lat=55.3", "x=1,2"])
    with pytest.raises(wb.DataError, match=r"no row meets.*55\.55"):
        contents(source, where="lat=55.5")
    found = contents(source, where={"lat": 55.55, "x": 2, "time": TIMES[1:3]})
    assert found == {"time": list(TIMES[1:3]), "ws at 10 m": [112, 212], "ws at 100 m": [1112, 1212]}


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_station_is_chosen_by_its_name(form, tmp_path):
    variables = {"ws": (("station", "obs"), [[1.0, 2.0], [3.0, 4.0]]), "name": ("station", ["Alpha", "Beta"])}
    xr.Dataset(variables, {"time": ("obs", TIMES[:2])}).to_netcdf(tmp_path / "t.nc", format=form)
    assert contents(tmp_path / "t.nc", where="name=Beta") == {"time": list(TIMES[:2]), "ws": [3, 4]}


def test_a_data_array_keeps_its_unit_and_height():
    column = read_table(grid()["ws"].isel(lat=0, x=0, height=1)).columns[1]
    assert (column.name, column.unit, column.description) == ("ws", "knots", "at 100 m")


@pytest.fixture(params=["parquet", "feather", "NETCDF3_CLASSIC", "NETCDF4"])
def saved(request, tmp_path):
    if request.param.startswith("NETCDF"):
        return write_point(tmp_path / "t", request.param)
    getattr(FRAME, f"to_{request.param}")(tmp_path / "t")
    return tmp_path / "t"


def test_a_file_that_is_cut_off_is_refused(saved):
    whole = saved.read_bytes()
    for length in (12, len(whole) // 2, len(whole) - 9):
        saved.write_bytes(whole[:length])
        with pytest.raises(wb.FileError, match="damaged"):
            read_table(saved)


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("length", [None, 5])
def test_a_long_header_over_few_values_is_read_unless_it_is_broken(form, length, tmp_path):
    path = tmp_path / "t.nc"
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.history = "x" * 5000
        file.createDimension("time", length)
        file.createVariable("ws", "i2", ["time"])[:] = [3, 4, 5, 9, 7]
    assert contents(path) == {"ws": [3, 4, 5, 9, 7]}
    damaged = bytearray(path.read_bytes())
    damaged[12 if form == "NETCDF3_CLASSIC" else 16] = 127  # the number of dimensions
    path.write_bytes(damaged)
    with pytest.raises(wb.FileError, match="header runs past its end"):
        read_table(path)


def test_a_heap_that_has_no_end_is_refused(tmp_path):
    data = bytearray(write_point(tmp_path / "t.nc").read_bytes())
    first_entry = data.index(b"GCOL") + 16
    data[first_entry : first_entry + 16] = bytes(16)
    (tmp_path / "t.nc").write_bytes(data)
    with pytest.raises(wb.FileError, match="heaps is broken"):
        read_table(tmp_path / "t.nc")


def test_a_missing_library_names_the_extra(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    extra = "parquet" if saved.read_bytes().startswith((b"PAR", b"ARROW")) else "netcdf"
    with pytest.raises(wb.FileError, match=rf"pip install 'windbn\[{extra}\]'"):
        read_table(saved)


def test_a_small_file_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    frame = pd.DataFrame({"speed": np.zeros(100_000)})
    frame.to_parquet(tmp_path / "a")
    frame.to_feather(tmp_path / "b")
    xr.Dataset({"speed": ("time", frame["speed"])}).to_netcdf(tmp_path / "c", encoding={"speed": {"zlib": True}})
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 100_000)
    for path in tmp_path.iterdir():
        assert path.stat().st_size < 100_000
        with pytest.raises(wb.LimitError):
            read_table(path)
