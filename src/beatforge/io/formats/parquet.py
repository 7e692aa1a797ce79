"""Parquet tables."""

from pathlib import Path

from pyarrow import parquet

from beatforge.io.bounds import check_growth
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import Table, columns_of, to_recording
from beatforge.limits import check_channels


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with parquet.ParquetFile(path) as file:
        stored = file.metadata
        check_channels(stored.num_columns - 1)
        groups = (stored.row_group(index) for index in range(stored.num_row_groups))
        check_growth(sum(each.total_byte_size for each in groups), path.stat().st_size)
        check_growth(stored.num_rows * stored.num_columns, path.stat().st_size)
        frame = file.read().to_pandas()
    if frame.index.name or frame.index.dtype.kind in "fmM":
        frame = frame.reset_index()
    return to_recording(Table(columns_of(frame), []), lead, fs)
