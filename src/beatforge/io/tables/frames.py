"""From a DataFrame to the columns of a table."""

import pandas as pd

from beatforge.io.names import shown_name
from beatforge.io.tables.columns import Column
from beatforge.io.tables.stamps import CLOCK, as_datetime, seconds_of


def columns_of(frame: pd.DataFrame, is_certain: bool) -> list[Column]:
    """Those of numbers and of times. `is_certain` is as for `shown_name`."""
    columns = []
    for key, values in frame.items():
        name, first = str(key), next(iter(values.dropna()[:1]), None)
        if values.dtype.kind in "mM":
            start = first.floor("us").to_pydatetime() if isinstance(first, pd.Timestamp) else None
            seconds = (values - first).dt.total_seconds().to_numpy()
            columns.append(Column("time [s]", seconds, start=start))
        elif isinstance(first, str) and CLOCK.search(first):
            seconds = seconds_of(values.astype("string")).to_numpy(float, na_value=float("nan"))
            columns.append(Column(name, seconds, is_clock=True, start=as_datetime(first)))
        elif values.dtype.kind in "iuf":
            numbers = values.to_numpy(float, na_value=float("nan"))
            columns.append(Column(name, numbers, shown_name(name, is_certain)))
    return columns
