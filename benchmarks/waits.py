"""Where a planner waits: workbooks, budgets, fits, joins and a supplier's terms, each by a peer."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from python_calamine import CalamineWorkbook
from stockpyl.eoq import economic_order_quantity_with_all_units_discounts

import jelxl
from benchmarks import items
from benchmarks.timing import Rows, print_table, python, seconds

_ITEMS, _MILLION = 30_000, 1_000_000
_WITH_PEAK = """
import sys
from benchmarks.timing import peak_bytes
from jelxl.command import main
assert main(sys.argv[1:]) == 0
print(peak_bytes())
"""
_POLYFITS = """
import sys, numpy as np, pandas as pd
for _, sales in pd.read_csv(sys.argv[1]).groupby("item"):
    np.polyfit(np.log(sales.price.to_numpy()), np.log(sales.units.to_numpy()), 1)
"""


def _command(*arguments: object) -> Callable[[], str]:
    """The whole of it, in a process of its own."""
    return lambda: python("-m", "jelxl", *arguments)


def _saved(table: pd.DataFrame, path: Path) -> Path:
    table.to_csv(path, index=False, float_format="%.6g")
    return path


def _row(measure: str, ours: float, theirs: float, aim: str) -> list[str]:
    return [measure, f"{ours / theirs:.2f}× ({ours:.1f} s)", aim]


def _workbook(command: str, source: Path) -> list[str]:
    target = source.with_suffix(".xlsx")
    (run := _command(command, source, "-o", target))()
    written = CalamineWorkbook.from_path(target)
    sheets = [written.get_sheet_by_name(name).to_python() for name in written.sheet_names]
    written.close()

    def write() -> None:
        with xlsxwriter.Workbook(source.with_name("peer.xlsx"), {"constant_memory": True}) as book:
            for rows in sheets:
                sheet = book.add_worksheet()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    measure = (
        f"`jelxl {command}` to .xlsx, {_ITEMS:,} forward buys, against XlsxWriter's same cells"
    )
    return _row(measure, *seconds(run, write), "0.6×")


def _a_third_of_the_spend(table: pd.DataFrame) -> float:
    solved = jelxl.solve_table(table)
    return round(float((solved.order_quantity * solved.supply_price).sum()) / 3)


def _forward_buys(folder: Path) -> Rows:
    table = items.named(items.catalogue("forward_buy", _ITEMS))
    source = _saved(table, folder / "buys.csv")
    yield from (_workbook(command, source) for command in ("solve", "report"))
    plain = ("solve", source, "-o", folder / "out.csv")
    times = seconds(_command(*plain, "--budget", _a_third_of_the_spend(table)), _command(*plain))
    yield _row("`--budget` on those items, against the same run without", *times, "5×")


def _fit(folder: Path) -> Rows:
    source = _saved(items.weekly_sales(5000, 104), folder / "sales.csv")
    times = seconds(
        _command("fit", source, "-o", folder / "out.csv"), lambda: python("-c", _POLYFITS, source)
    )
    measure = "`jelxl fit`, 5,000 items of 104 weeks, against `read_csv` and a `polyfit` for each"
    yield _row(measure, *times, "2×")


def _terms() -> Rows:
    mixed, plain = items.with_terms(_ITEMS), items.catalogue("forward_buy", _ITEMS)
    if (jelxl.solve_table(mixed).status != "ok").any():
        raise SystemExit("An item with mixed terms has no answer.")
    times = seconds(lambda: jelxl.solve_table(mixed), lambda: jelxl.solve_table(plain))
    yield _row(f"{_ITEMS:,} rows of mixed terms, against as many plain forward buys", *times, "25×")

    lists = items.price_lists(_ITEMS)
    rows = [
        (
            *(row.order_cost, row.holding_rate, row.current_demand),
            [0, int(row.break_quantity_1), int(row.break_quantity_2)],
            [row.supply_price, row.break_price_1, row.break_price_2],
        )
        for row in lists.itertuples()
    ]

    def by_stockpyl() -> list[float]:
        return [economic_order_quantity_with_all_units_discounts(*row)[2] for row in rows]

    if not np.allclose(by_stockpyl(), jelxl.solve_table(lists).yearly_cost, rtol=1e-9):
        raise SystemExit("stockpyl and jelxl disagree.")
    times = seconds(lambda: jelxl.solve_table(lists), by_stockpyl)
    yield _row(f"{_ITEMS:,} all-units price lists, against stockpyl, with equal costs", *times, "")


def _a_million(folder: Path) -> Rows:
    output, fits, joins = ("-o", folder / "out.csv"), [], []
    for size in (_MILLION, _MILLION // 10):
        lines = _saved(items.invoice_lines(size), folder / f"lines {size}.csv")
        fits.append(_command("fit", lines, *output))
        listed = items.named(items.price_lists(size).iloc[:, :4])
        stock = listed[["item"]].assign(stock_on_hand=listed.current_demand // 12)
        stock = _saved(stock.sample(frac=1, random_state=0), folder / f"stock {size}.csv")
        listed = _saved(listed, folder / f"items {size}.csv")
        joins.append(_command("solve", listed, "--with", stock, *output))
    yield _row("a million invoice lines, against a tenth", *seconds(*fits, rounds=2), "11×")
    measure = "a million items joined to their stock, against a tenth"
    yield _row(measure, *seconds(*joins, rounds=2), "11×")

    table = items.named(items.catalogue("forward_buy", _MILLION))
    source, amount = _saved(table, folder / "buys.csv"), _a_third_of_the_spend(table)
    peak = float(python("-c", _WITH_PEAK, "solve", source, "--budget", amount, *output))
    yield ["the peak of memory, `--budget` on a million items", f"{peak / 1e9:.2f} GB", "3 GB"]


def run(with_scale: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        parts = [_forward_buys(Path(name)), _fit(Path(name)), _terms()]
        parts += [_a_million(Path(name))] * with_scale
        print_table(["measure", "found", "aim: at most"], (row for part in parts for row in part))
