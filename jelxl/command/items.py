"""The commands that read and write users' files: solve, report, fit and templates."""

import sys
from argparse import Namespace
from functools import reduce

from jelxl.analysis.budget import Budget, within_budget
from jelxl.command import ALL_OK, SOME_NOT_OK, terminal
from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, from_pairs, text
from jelxl.inputs.checks import refuse_faults
from jelxl.inputs.fields import FIELDS, Field, Unit
from jelxl.inputs.files import Source
from jelxl.inputs.labels import INPUTS, Vocabulary, nearest, quoted
from jelxl.models import engine
from jelxl.models.results import Results
from jelxl.sheets import export
from jelxl.sheets.saving import check_target, save

_BUDGET = Vocabulary({"budget": Field("budget", Unit.MONEY, "")})


def _option(
    arguments: Namespace, name: str, value: str, vocabulary: Vocabulary, flag: str
) -> Catalogue:
    if not value.strip():
        raise InputError(
            f"{flag} {name}: the value is missing. Write it as in --set order_cost=150."
        )
    given = from_pairs([(name, value)], vocabulary, f" (in {flag})", arguments.decimal or "")
    refuse_faults(given, vocabulary.fields)
    return given


def _read(arguments: Namespace) -> tuple[Source, Catalogue]:
    pairs = (pair.partition("=") for pair in arguments.set)
    settings = [_option(arguments, name, value, INPUTS, "--set") for name, _, value in pairs]
    source = Source(arguments.file, arguments.encoding, arguments.decimal or "")
    catalogue = reduce(Catalogue.overridden_by, settings, source.catalogue(arguments.sheet))
    terminal.tell_some(catalogue.notices)
    return source, catalogue


def _budget(arguments: Namespace) -> float | None:
    if arguments.budget is None:
        return None
    given = _option(arguments, "budget", arguments.budget, _BUDGET, "--budget")
    return float(given.values["budget"][0])


def _solved(catalogue: Catalogue, amount: float | None) -> tuple[Results, Budget | None]:
    results = engine.solve(catalogue, terminal.Progress())
    if amount is None:
        return results, None
    from jelxl.sheets.catalogue_report import budget_sentence

    budget = within_budget(catalogue, results, amount)
    terminal.tell(budget_sentence(budget))
    return budget.results, budget


def _tell_troubles(catalogue: Catalogue, results: Results) -> None:
    rows = (~results.ok).nonzero()[0]
    names, statuses = catalogue.take(rows).names(), results.text("status")[rows]
    terminal.tell_some(
        [
            f"{n}: {s}. {note}"
            for n, s, note in zip(names, statuses, results.note[rows], strict=True)
        ]
    )


def _status(results: Results) -> int:
    return ALL_OK if results.ok.all() else SOME_NOT_OK


def solve(arguments: Namespace) -> int:
    if arguments.output:
        check_target(arguments.output, export.SUFFIXES, arguments.file)
    amount, (_, catalogue) = _budget(arguments), _read(arguments)
    results, _ = _solved(catalogue, amount)
    form = arguments.format or (None if arguments.output else "table")
    if form == "table":
        sys.stdout.write(terminal.results_text(catalogue, results))
    elif form:
        table = export.result_table(catalogue, results)
        sys.stdout.write(export.to_json(table) if form == "json" else export.to_csv(table, "\n"))
    if form != "table" or not sys.stdout.isatty():
        _tell_troubles(catalogue, results)
    if arguments.output:
        table = export.result_table(catalogue, results)
        progress = terminal.Progress("Laid out")
        save(arguments.output, export.to_file(table, arguments.output.suffix, "Results", progress))
        terminal.tell(f"Wrote {arguments.output}")
    return _status(results)


def _row_named(catalogue: Catalogue, wanted: str) -> int:
    names, key = catalogue.names(), wanted.strip().casefold()
    rows = [row for row, name in enumerate(names) if name.casefold() == key] or [
        row
        for row in range(catalogue.size)
        if any(text(cells[row]).casefold() == key for cells in catalogue.carried.values())
    ]
    if len(rows) > 1:
        places = " and".join(catalogue.row_place(row) for row in rows[:2])
        raise InputError(
            f"--item: {quoted(wanted)} is in {len(rows)} rows, such as{places}. Rename all but one."
        )
    if not rows:
        meant = nearest(wanted, names[:20_000]) or names[0]
        raise InputError(
            f"--item: there is no item {quoted(wanted)}. Did you mean {quoted(meant)}?"
        )
    return rows[0]


def report(arguments: Namespace) -> int:
    from jelxl.sheets.catalogue_report import catalogue_pages
    from jelxl.sheets.item_report import item_pages
    from jelxl.sheets.study import Study
    from jelxl.sheets.workbook import to_xlsx

    check_target(arguments.output, (".xlsx",), arguments.file)
    amount, (source, catalogue) = _budget(arguments), _read(arguments)
    if arguments.item is not None:
        if amount is not None:
            raise InputError(
                "--budget is shared among all items, so it cannot go with --item. Give one."
            )
        catalogue = catalogue.take([_row_named(catalogue, arguments.item)])
    results, budget = _solved(catalogue, amount)
    _tell_troubles(catalogue, results)
    if catalogue.size == 1 and results.ok[0] and budget is None:
        pages = item_pages(Study.of(catalogue), source.settings())
    else:
        pages = catalogue_pages(catalogue, results, budget)
    save(arguments.output, to_xlsx(pages, terminal.Progress("Laid out")))
    terminal.tell(f"Wrote {arguments.output}")
    return _status(results)


def fit(arguments: Namespace) -> int:
    from jelxl.analysis import sales

    if arguments.output:
        check_target(arguments.output, export.SUFFIXES, arguments.file)
    source = Source(arguments.file, arguments.encoding, arguments.decimal or "")
    table = source.catalogue(arguments.sheet, sales.sales_vocabulary(arguments.control))
    options = (arguments.by, arguments.control, arguments.periods_per_year, arguments.curve)
    items, messages = sales.fit_table(table, *options)
    terminal.tell_some(table.notices + messages)
    if not items:
        raise InputError(
            "No row names its item. Fill in the item column, or choose another with --by."
        )
    columns = sales.columns_of(items)
    unfitted = [item for item in items if item["fit_status"] != "ok"]
    terminal.tell_some(
        [f"{item['item']}: {item['fit_status']}. {item['fit_note']}" for item in unfitted]
    )
    if arguments.output:
        save(arguments.output, export.to_file(columns, arguments.output.suffix, "Items"))
        terminal.tell(
            f"Wrote {arguments.output}: {len(items) - len(unfitted)} of {len(items)} items fitted"
        )
    else:
        units = {"fit_observations": Unit.COUNT} | {
            name: field.unit for name, field in FIELDS.items()
        }
        brief = (
            "item",
            "demand_curve",
            "fit_elasticity",
            "fit_standard_error",
            "fit_observations",
            "min_price",
            "max_price",
            "fit_status",
        )
        shown = {
            name: terminal.formatted(columns[name], units.get(name, Unit.NONE))
            for name in brief
            if name in columns
        }
        sys.stdout.write(terminal.aligned(shown, ["item", "demand_curve", "fit_status"]))
        terminal.tell("With -o items.csv the curves are written in full, ready for `jelxl solve`.")
    return SOME_NOT_OK if unfitted else ALL_OK


def templates(arguments: Namespace) -> int:
    from jelxl.sheets.templates import TEMPLATES, template_pages
    from jelxl.sheets.workbook import to_xlsx

    for template in TEMPLATES:
        path = arguments.folder / f"{template}.xlsx"
        if path.exists():
            terminal.tell(
                f"Kept {path}, which may have been filled in. Delete it to get a new one."
            )
        else:
            save(path, to_xlsx(template_pages(template)))
            terminal.tell(f"Wrote {path}")
    return ALL_OK
