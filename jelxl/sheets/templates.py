"""Workbooks to fill in, with live formulas whose results are stored too."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from jelxl.analysis import risk
from jelxl.inputs.catalogue import from_pairs
from jelxl.inputs.fields import FIELDS, MODELS, QUESTIONS, Field, Unit
from jelxl.inputs.labels import OWN_PREFIX
from jelxl.inputs.outputs import OUTPUTS
from jelxl.inputs.settings import RISK_SHEET, SWEEP_SHEET
from jelxl.models import engine
from jelxl.models.results import Result
from jelxl.sheets import examples
from jelxl.sheets.formats import number_format, title_of
from jelxl.sheets.page import Cell, Page, Style
from jelxl.sheets.study import Study
from jelxl.sheets.summary import NO_NOTE, unit_shown

TEMPLATES = (*MODELS, "catalogue")
_SPARE_ROWS, _SWEEP_CELLS = 12, 10
# Never empty text: without the add-in, Calc would calculate such a cell and show #NAME?.
_NONE = "–"
_CATALOGUE_RESULTS = {
    "price": ("price", "#,##0.00"),
    "order": ("order_quantity", "#,##0"),
    "profit a year": ("profit", "#,##0"),
    "one-off gain": ("gain", "#,##0"),
}
_SECTIONS = {
    "current_price": "Demand, from today's figures",
    "demand_curve": "Or demand as a curve",
    "supply_price": "The buyer's costs",
    "credit_days": "Supplier credit",
    "production_cost": "The vendor",
    "new_supply_price": "The rise",
    "min_price": "Practical limits",
}
_NEEDS_ADDIN = (
    "Results update once the add-in is installed; `jelxl report` reads this file without it."
)


def _validation(field: Field, cells: str) -> DataValidation:
    # Excel allows 32 characters in these titles, and 255 in the texts.
    rule = DataValidation(
        allow_blank=True, showInputMessage=True, showErrorMessage=True, sqref=cells
    )
    rule.promptTitle, rule.prompt = field.name, _help(field)[:255]
    rule.errorTitle, rule.error = field.name, f"Expected {field.expected}."
    allowed = field.allowed
    if field.choices:
        rule.type, rule.formula1 = "list", f'"{",".join(field.choices)}"'
    elif allowed.above_least and allowed.most == np.inf:
        rule.type, rule.operator, rule.formula1 = "decimal", "greaterThan", "0"
    else:
        rule.type, rule.operator = "whole" if allowed.whole else "decimal", "between"
        rule.formula1 = f"{max(allowed.least + 1e-9 * allowed.above_least, -1e99):G}"
        rule.formula2 = f"{min(allowed.most, 1e99):G}"
    return rule


def _help(field: Field) -> str:
    return f"{field.help} {'Required' if field.required else 'Blank: ' + field.default}."


def _input_cell(field: Field, value: object) -> Cell:
    # General shows whatever is typed in full; only rates are better read as percentages.
    pattern = "0.0#%" if field.unit in (Unit.RATE, Unit.FRACTION) else "General"
    return Cell(value, pattern, "input", right=True)


def _live(name: str, value: object, arguments: str) -> Cell:
    unit, call = OUTPUTS[name].unit, f'JEL_RESULT("{name}",{arguments})'
    if unit is Unit.YES_NO:
        call, value = f'IF({call},"yes","no")', None if value is None else "yes" if value else "no"
    # #N/A means that this item lacks the output. Every other error is to be seen.
    formula = f'=_xlfn.IFNA({call},"{_NONE}")'
    stored = _NONE if value is None else value
    return Cell(stored, number_format(unit, [value]), formula=formula, right=True)


def _shown_outputs(result: Result) -> list[str]:
    policy = ("price", "order_quantity", "profit", "shipments")
    return [
        name
        for name, output in OUTPUTS.items()
        if result.model in output.models
        and output.unit is not Unit.NONE
        and (
            not name.startswith(("independent_", "before_", "after_"))
            or name.partition("_")[2] in policy
        )
        and (name != "uses_credit" or result.model in FIELDS["credit_days"].models)
    ]


def _model_page(name: str, study: Study, inputs: Mapping[str, object]) -> Page:
    model, result = study.result.model, study.result
    page = Page(name, least_widths={2: 19, 5: 2, 7: 16})
    page.title(
        title_of(model), f"{QUESTIONS[model]} The example is from {examples.SOURCES[model]}."
    )
    page.say(f"Type in the yellow cells. {_NEEDS_ADDIN}", "subtitle")
    rows: list[Sequence[object]] = [
        [
            "Item",
            Cell("Example", "@", "input", right=True),
            None,
            Cell("A name for reports.", style="quiet"),
        ]
    ]
    fields = {}
    for field in FIELDS.values():
        if model in field.models and (field.name != "accounting" or study.is_forward):
            if field.name in _SECTIONS:
                rows.append(
                    [
                        Cell(text, style="strong")
                        for text in (_SECTIONS[field.name], None, None, None)
                    ]
                )
            fields[len(rows)] = field
            notes = [Cell(text, style="quiet") for text in (unit_shown(field.unit), _help(field))]
            rows.append([title_of(field.name), _input_cell(field, inputs.get(field.name)), *notes])
    first = page.next_row + 4
    block = f"$A${first}:$B${first + len(rows) - 1}"
    page.say("Check: OK", "lead", f'="Check: "&JEL_CHECK({block})', lines=2)
    note = f'JEL_RESULT("note",{block})'
    notes_formula = f'=IF(JEL_RESULT("status",{block})<>"ok","",IF({note}="","{NO_NOTE}",{note}))'
    page.say(result.note or NO_NOTE, formula=notes_formula, lines=2)
    page.add()
    page.table(["Input", "Value", "Unit", "What it is"], rows)
    page.validations += [_validation(field, f"B{first + row}") for row, field in fields.items()]
    page.put(first - 1, 6, Cell("Result", style="header"))
    page.put(first - 1, 7, Cell("Value", style="header", right=True))
    for row, output in enumerate(_shown_outputs(result), first):
        style: Style = "best" if output in ("price", "order_quantity") else "body"
        page.put(row, 6, Cell(OUTPUTS[output].title)._replace(style=style))
        page.put(row, 7, _live(output, result.get(output), block)._replace(style=style))
    return page


def _settings_page(
    name: str,
    title: str,
    advice: str,
    headers: list[str],
    listed: Mapping[str, Sequence[object]],
    rows: int,
) -> Page:
    page = Page(name, least_widths={1: 26})
    page.title(title, advice)
    page.add()
    lines = []
    for input_name, values in [*listed.items(), *[("", ())] * (rows - len(listed))]:
        padded = [*values, *[None] * (len(headers) - len(values))]
        # A plain format, because the row may be given to an input of another kind.
        cells = [Cell(value, style="input", right=True) for value in padded]
        lines.append([Cell(input_name or None, style="input"), *cells])
    page.table(["Input", *headers], lines)
    return page


def sweep_settings_page(name: str, sweeps: Mapping[str, Sequence[object]]) -> Page:
    advice = (
        "Name one input or two, each with the values to try. Two also give a heat map. "
        "A rate of 25% is 0.25."
    )
    headers = [f"Value {number}" for number in range(1, _SWEEP_CELLS + 1)]
    return _settings_page(name, SWEEP_SHEET, advice, headers, sweeps, 2)


def _risk_settings_page(name: str, study: Study) -> Page:
    # Left empty, so that ranges around the example are never applied to the user's own figures.
    advice = (
        "Give a low and a high value for each input that is uncertain. With none given, "
        f"the estimates vary by {risk.DEFAULT_SPREAD:.0%} either way. A rate of 25% is 0.25."
    )
    names: dict[str, Sequence[float]] = dict.fromkeys(risk.default_ranges(study.item), ())
    return _settings_page(name, RISK_SHEET, advice, ["Low", "High"], names, len(names) + 3)


def _catalogue_row(values: Sequence[object], header: int, row: int) -> list[Cell]:
    labels = examples.CATALOGUE_COLUMNS
    last, pairs = get_column_letter(len(labels)), list(zip(labels, values, strict=True))
    result = engine.solve(from_pairs(pairs)).one() if values[0] else Result({})
    own_cells = f"$A{row}:${last}{row}"
    arguments = f"$A${header}:${last}${header},{own_cells}"
    computed = [
        _live(output, result.get(output), arguments)._replace(format=pattern)
        for output, pattern in _CATALOGUE_RESULTS.values()
    ]
    computed.append(Cell("OK" if result else _NONE, formula=f"=JEL_CHECK({arguments})"))
    guard = f'=IF(COUNTA({own_cells})=0,"{_NONE}",'
    return [
        Cell(values[0], "@", "input"),
        *(_input_cell(FIELDS[label], value) for label, value in pairs[1:]),
        *(cell._replace(formula=f"{guard}{cell.formula[1:]})") for cell in computed),
    ]


def _catalogue_page(name: str) -> Page:
    labels = examples.CATALOGUE_COLUMNS
    page = Page(name, least_widths={len(labels) + len(_CATALOGUE_RESULTS) + 1: 36})
    page.title(
        "Catalogue",
        "One row for each item; the example is invented. Insert a column for any other input.",
    )
    page.say(f"Type in the yellow cells. {_NEEDS_ADDIN}", "subtitle")
    units = [unit_shown(FIELDS[label].unit) for label in labels[1:]]
    page.add(Cell(unit, style="quiet", right=True) for unit in ["", *units])
    header, items = page.next_row, [*examples.CATALOGUE, *[(None,) * len(labels)] * _SPARE_ROWS]
    page.table(
        [*map(title_of, labels), *(OWN_PREFIX + title for title in (*_CATALOGUE_RESULTS, "check"))],
        (_catalogue_row(values, header, row) for row, values in enumerate(items, header + 1)),
    )
    for at, label in enumerate(labels[1:], 2):
        letter = get_column_letter(at)
        cells = f"{letter}{header + 1}:{letter}{header + 1000}"
        page.validations.append(_validation(FIELDS[label], cells))
    page.frozen, page.repeated_row = f"B{header + 1}", header
    return page


def template_pages(template: str, named: Callable[[str], str] = str) -> list[Page]:
    if template == "catalogue":
        return [_catalogue_page(named("Catalogue"))]
    inputs = {"model": template, **examples.EXAMPLES[template]}
    study = Study.of(from_pairs(inputs.items()))
    return [
        _model_page(named(title_of(template)), study, inputs),
        sweep_settings_page(named(SWEEP_SHEET), examples.SWEEPS[template]),
        _risk_settings_page(named(RISK_SHEET), study),
    ]
