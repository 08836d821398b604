"""The product around the solvers: scale, files, start-up, the cache and Calc."""

import io
import tempfile
from contextlib import redirect_stderr
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from openpyxl import Workbook, load_workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.formula import ArrayFormula

import jelxl
from benchmarks.items import as_mappings, catalogue, named
from benchmarks.timing import Rows, print_table, python, seconds
from jelxl.command import main
from jelxl.models import MODELS
from jelxl.solving import engine
from jelxl_udfs import registry
from jelxl_udfs.calc import office
from jelxl_udfs.calc.addin import Profile

_CALC_ITEMS = 10_000
_ONE_SIZE = """
import sys, jelxl
from benchmarks.items import catalogue
from benchmarks.timing import peak_bytes, seconds
small, large = (catalogue(sys.argv[1], size) for size in (100_000, 1_000_000))
times = seconds(lambda: [jelxl.solve_table(small).shape for _ in range(10)],
                lambda: jelxl.solve_table(large), rounds=2)
print(times[1] / (times[0] / 10), peak_bytes())
"""


def _scale() -> Rows:
    found = [python("-c", _ONE_SIZE, model).split() for model in MODELS]
    ratios, peaks = ([float(figure) for figure in column] for column in zip(*found, strict=True))
    spread = f"{min(ratios):.1f} to {max(ratios):.1f}×"
    yield ["1,000,000 items against 100,000, over the six models", spread, "11×"]
    yield ["the greatest peak of memory in those runs", f"{max(peaks) / 1e9:.2f} GB", "2 GB"]


def _csv(folder: Path) -> Rows:
    source, target = folder / "items.csv", folder / "results.csv"
    named(catalogue("joint", 100_000)).to_csv(source, index=False, float_format="%.6g")
    results = jelxl.solve_table(jelxl.read_table(source))
    with redirect_stderr(io.StringIO()):
        ours, theirs = seconds(
            lambda: main(["solve", str(source), "-o", str(target)]),
            lambda: (pd.read_csv(source), results.to_csv(target, index=False)),
        )
    measure = "`jelxl solve` from CSV to CSV, 100,000 `joint` rows, against pandas' read and write"
    yield [measure, f"{ours / theirs:.2f}× ({ours:.1f} s)", "2×"]


def _start_up() -> Rows:
    (item,) = as_mappings(catalogue("joint", 1))
    numpy, first, usage = seconds(
        lambda: python("-c", "import numpy"),
        lambda: python("-c", f"import jelxl; jelxl.solve({item})"),
        lambda: python("-m", "jelxl", "--help"),
        rounds=10,
    )
    for measure, time in (("`import jelxl` and a first solve", first), ("`jelxl --help`", usage)):
        yield [f"{measure}, against `import numpy`", f"{time / numpy:.2f}×", "2×"]


def _cache() -> Rows:
    block = [list(pair) for pair in as_mappings(catalogue("joint", 1))[0].items()]
    names = [name for name in registry.FUNCTIONS if "OPTIMAL" in name] + ["JEL_GAIN"]
    with patch.object(engine, "solve", wraps=engine.solve) as solve:
        for name in names:
            registry.call(name, [block])
    yield [
        f"solves for {len(names)} spreadsheet functions on one block",
        str(solve.call_count),
        "1",
    ]


def _calc(folder: Path) -> Rows:
    measure, soffice = f"{_CALC_ITEMS:,} items in Calc from one formula", office.find_soffice()
    if soffice is None:
        yield [measure, "LibreOffice is not installed", ""]
        return
    Profile(folder / "profile").install()
    items, book = catalogue("joint", _CALC_ITEMS), Workbook()
    sheet, last = book.worksheets[0], get_column_letter(items.shape[1])
    sheet.append(list(items))
    for row in items.itertuples(index=False):
        sheet.append([value if value == value else None for value in row])
    book.save(folder / "without.xlsx")
    formula = f"=JEL_OPTIMAL_PRICE(A1:{last}{_CALC_ITEMS + 1})"
    sheet["Z2"] = ArrayFormula(f"Z2:Z{_CALC_ITEMS + 1}", formula)
    book.save(folder / "with.xlsx")

    def convert(name: str) -> None:
        office.recalculate(soffice, folder / "profile", folder / "done", folder / name)

    with_formula, without, solving = seconds(
        lambda: convert("with.xlsx"),
        lambda: convert("without.xlsx"),
        lambda: jelxl.solve_table(items),
    )
    shown = load_workbook(folder / "done" / "with.xlsx", data_only=True).worksheets[0]
    if abs(shown[f"Z{_CALC_ITEMS + 1}"].value / jelxl.solve_table(items).price.iloc[-1] - 1) > 1e-6:
        raise SystemExit("Calc and solve_table disagree.")
    time = with_formula - without
    yield [measure, f"{time:.1f} s, {solving / time:.0%} of it solving", ""]


def run(with_scale: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        parts = [_csv(Path(name)), _start_up(), _cache(), _calc(Path(name))]
        parts += [_scale()] * with_scale
        print_table(["measure", "found", "aim: at most"], (row for part in parts for row in part))
