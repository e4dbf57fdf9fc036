"""Parquet and Feather files, which pyarrow reads. It comes with the extra ``windbn[parquet]``."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from windbn.base.errors import FileError, WindbnError, shown
from windbn.base.limits import BYTES_PER_NUMBER
from windbn.tables.frames import Frame, frame_of
from windbn.tables.options import Conditions
from windbn.tables.unpacking import check_size

if TYPE_CHECKING:
    import pyarrow as pa

_PARQUET, _FEATHER = b"PAR1", b"ARROW1\0\0"
FIRST_BYTES = (_PARQUET + b"\x15", _PARQUET + b"\0", _FEATHER)
"""How such files start. A text could start with "PAR1" too, but not with the byte that follows it."""


def read_parquet(name: str, data: bytes, where: Conditions) -> Frame:
    """Return the columns in the bytes of a Parquet or Feather file. An index that pandas saved is one of them.

    Raises:
        FileError: pyarrow is not installed, or the file is damaged.
        LimitError: The table is too large once it is unpacked.
    """
    kind = "Feather" if data.startswith(_FEATHER) else "Parquet"
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        raise FileError(
            f"{name}: is a {kind} file, which needs pyarrow. Install it with: pip install 'windbn[parquet]'. "
            "Or save the table as CSV or xlsx."
        ) from None
    try:
        table = _feather_table(name, data) if kind == "Feather" else _parquet_table(name, data)
        frame = _with_floats_for_decimals(table).to_pandas(date_as_object=False, use_threads=False)
        return _with_stated_units(frame_of(frame, where, name), table.schema)
    except WindbnError:
        raise
    except Exception as error:  # a damaged file raises many kinds, also from pandas
        raise FileError(f"{name}: is damaged or cut off, and cannot be read as {kind}: {shown(error)}.") from None


def _parquet_table(name: str, data: bytes) -> "pa.Table":
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data))
    facts = file.metadata
    check_size(name, facts.num_rows * facts.num_columns * BYTES_PER_NUMBER)
    check_size(name, sum(facts.row_group(index).total_byte_size for index in range(facts.num_row_groups)))
    return _joined(name, file.iter_batches(use_threads=False), file.schema_arrow)


def _feather_table(name: str, data: bytes) -> "pa.Table":
    import pyarrow as pa

    file = pa.ipc.open_file(pa.BufferReader(data))
    return _joined(name, map(file.get_batch, range(file.num_record_batches)), file.schema)


def _joined(name: str, batches: "Iterable[pa.RecordBatch]", schema: "pa.Schema") -> "pa.Table":
    """Return batches of rows as one table. They are counted on the way, since repeated values pack very small."""
    import pyarrow as pa

    kept, size = [], 0
    for batch in batches:
        size += batch.nbytes
        check_size(name, size)
        kept.append(batch)
    return pa.Table.from_batches(kept, schema)


def _with_floats_for_decimals(table: "pa.Table") -> "pa.Table":
    """Return the table with a database's exact decimals as floats, since they would otherwise be read as text."""
    import pyarrow as pa

    fields = [field.with_type(pa.float64()) if pa.types.is_decimal(field.type) else field for field in table.schema]
    return table.cast(pa.schema(fields, table.schema.metadata))


def _with_stated_units(frame: Frame, schema: "pa.Schema") -> Frame:
    """Return the frame with the unit and the description that the file's metadata give each column."""
    stated = {field.name: field.metadata or {} for field in schema}
    columns = []
    for column, cells in frame.columns:
        facts = stated.get(column.name, {})
        unit = facts.get(b"units") or facts.get(b"unit")
        description = facts.get(b"long_name") or facts.get(b"description")
        if unit:
            column = replace(column, unit=unit.decode(errors="replace"))
        if description:
            column = replace(column, description=description.decode(errors="replace"))
        columns.append((column, cells))
    return replace(frame, columns=tuple(columns))
