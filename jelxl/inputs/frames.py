"""Catalogues from pandas tables."""

from typing import TYPE_CHECKING

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, Column, from_columns
from jelxl.inputs.cells import check_row_count
from jelxl.inputs.labels import INPUTS, quoted
from jelxl.inputs.numbers import Cells

if TYPE_CHECKING:
    import pandas as pd


def from_frame(frame: "pd.DataFrame") -> Catalogue:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Expected a DataFrame, found {type(frame).__name__}. See jelxl.read_table."
        )
    check_row_count(len(frame), "The table")

    def place(row: int) -> str:
        return f" (index {quoted(frame.index[row])})"

    columns = []
    for position, (label, series) in enumerate(frame.items(), 1):
        cells: Cells
        if INPUTS.field_of(label) is None:
            cells = ()  # the frame itself keeps the columns that are carried along
        elif series.dtype.kind in "fiu":
            cells = series.to_numpy(dtype=float, na_value=np.nan)
        else:
            cells = np.where(series.isna(), np.array(None), series.to_numpy(dtype=object)).tolist()
        columns.append(Column(str(label), cells, f" (column {position})", place))
    catalogue = from_columns(columns, len(frame), True)
    catalogue.row_place, catalogue.carried = place, {}
    return catalogue
