"""The Python functions. Input and output names are listed in docs/reference.md."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, Column, from_pairs
from jelxl.inputs.fields import Unit
from jelxl.inputs.labels import INPUTS, POLICY
from jelxl.inputs.outputs import OUTPUTS
from jelxl.models import engine
from jelxl.models.results import Result as Result
from jelxl.models.results import Results

if TYPE_CHECKING:
    import pandas as pd

    from jelxl.analysis.fit import Fit

Inputs = Mapping[str, Any]


def _item(inputs: Inputs | None, more: Inputs | None = None) -> Catalogue:
    if inputs is None:
        return from_pairs((more or {}).items())
    if not hasattr(inputs, "items") or hasattr(inputs, "columns"):
        raise InputError(
            f"Expected a mapping of input names to values, found {type(inputs).__name__}. "
            "A table goes to jelxl.solve_table."
        )
    item = from_pairs(inputs.items())
    return item.overridden_by(from_pairs(more.items())) if more else item


def solve(inputs: Inputs | None = None, /, **more: Any) -> Result:
    """The best policy for one item. Keywords override `inputs`.

    Raises InputError for a bad input, and NoSolution where there is no optimum.
    """
    return engine.solve(_item(inputs, more)).one()


def evaluate(
    inputs: Inputs,
    /,
    price: float,
    order_quantity: float,
    shipments: int | None = None,
    shortage_days: float | None = None,
) -> Result:
    """What a given policy earns. Left out, the shipments are the best and the wait the least."""
    given = zip(POLICY.fields, (price, order_quantity, shipments, shortage_days), strict=True)
    return engine.evaluate(_item(inputs), from_pairs(given, POLICY)).one()


def solve_table(frame: "pd.DataFrame", /, **shared: Any) -> "pd.DataFrame":
    """The frame's columns, then each row's outputs. Keywords override the frame in every row.

    A row without an answer says why in `status` and `note`, and the others are solved.
    """
    import pandas as pd

    from jelxl.inputs.frames import from_frame

    catalogue = from_frame(frame)
    _warn(catalogue.notices)
    kept = [
        (position, name if name.startswith("input_") else label)
        for position, (label, name) in enumerate(zip(frame.columns, catalogue.labels, strict=True))
        if name != "model"
    ]
    carried = frame.iloc[:, [position for position, _ in kept]]
    carried = carried.set_axis([label for _, label in kept], axis="columns")
    if shared:
        catalogue = catalogue.overridden_by(from_pairs(shared.items()))
    outputs = _output_frame(engine.solve(catalogue))
    return pd.concat([carried.reset_index(drop=True), outputs], axis="columns").set_axis(
        frame.index
    )


def sweep(inputs: Inputs, /, **values: Iterable[Any]) -> "pd.DataFrame":
    """One item solved again for each combination of the values, a row for each."""
    import pandas as pd

    from jelxl.analysis import sweeps

    def listed(given: Any) -> list[Any]:
        return (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )

    columns = [Column(name, listed(given)) for name, given in values.items()]
    points = sweeps.combinations(_item(inputs), columns)
    names = [INPUTS.name_of(name) for name in values]
    swept = pd.DataFrame({name: points.column(name) for name in names if name != "model"})
    return pd.concat([swept, _output_frame(engine.solve(points))], axis="columns")


def break_even(inputs: Inputs, name: str) -> float:
    """The nearest value of one input at which buying ahead, using credit or making a profit flips.

    Raises NoSolution if none of them does.
    """
    from jelxl.analysis.break_even import break_even_of

    return break_even_of(_item(inputs), name)


def fit_demand(
    prices: Iterable[Any],
    units: Iterable[Any],
    periods_per_year: float = 52,
    curve: str | None = None,
    *,
    controls: Mapping[str, Iterable[Any]] | None = None,
) -> "Fit":
    """A demand curve from each period's price and units sold. Pass its `.inputs` to `solve`.

    `controls` maps names to further series, such as a promotion flag, whose effect is not to
    be taken for that of price. Raises NoSolution where the sales give no falling curve.
    """
    from jelxl.analysis.sales import fit_series

    extra = {name: list(series) for name, series in (controls or {}).items()}
    return fit_series(list(prices), list(units), periods_per_year, curve, extra)


def read_table(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """A file's items, with inputs under their names and converted to their units.

    A cell that cannot be read holds its message, which `solve_table` reports for that row.
    """
    import pandas as pd

    from jelxl.inputs.files import Source

    if decimal not in (None, ".", ","):
        raise InputError(f"decimal: found {decimal!r}; expected '.' or ','.")
    catalogue = Source(path, encoding, decimal or "").catalogue(sheet)
    _warn([*catalogue.notices, *dict.fromkeys(n for ns in catalogue.notes.values() for n in ns)])
    columns = {}
    for label in catalogue.labels:
        cells = catalogue.column(label)
        # Left to itself pandas would turn a message into plain text, and lose its meaning.
        kind = object if catalogue.faults.get(label) else None
        columns[label] = pd.Series(
            cells if isinstance(cells, np.ndarray) else list(cells), dtype=kind
        )
    return pd.DataFrame(columns)


def _warn(notices: list[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)


def _output_frame(results: Results) -> "pd.DataFrame":
    import pandas as pd

    columns: dict[str, Any] = {}
    for name in results.names:
        unit = OUTPUTS[name].unit
        column = results.text(name) if unit is Unit.NONE else results.number(name)
        if unit is Unit.YES_NO:
            columns[name] = pd.arrays.BooleanArray(column > 0, np.isnan(column))
        elif unit is Unit.COUNT:
            whole = np.nan_to_num(column).astype(np.int64)
            columns[name] = pd.arrays.IntegerArray(whole, np.isnan(column))
        else:
            columns[name] = column
    return pd.DataFrame(columns, copy=False)
