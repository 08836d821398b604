"""The Summary sheet: the recommendation, its figures and the inputs behind it."""

from jelxl.inputs.fields import FIELDS, JOINT_FORWARD, JOINT_STEADY, Unit
from jelxl.inputs.outputs import OUTPUTS, POLICY
from jelxl.models.joint import NON_STOP
from jelxl.sheets.formats import figure, number_format, sentences, title_of
from jelxl.sheets.page import Cell, Page, Style, figures
from jelxl.sheets.study import Study

NO_NOTE = "No limit binds."


def _steady_advice(study: Study) -> str:
    result, text = study.result, study.text
    advice = f"Charge {text('price')} and order {text('order_quantity')} units"
    advice += f" every {text('cycle_days')} days"
    if result.model in JOINT_STEADY:
        if NON_STOP in result.note:
            advice += ", with the vendor producing without stopping"
        else:
            advice += f", from production runs of {text('production_lot')} units"
        advice += f". The two firms then earn {text('profit')} a year"
        return advice + (f", {text('gain')} more than by deciding alone." if result.gain else ".")
    earns = "earns" if result.profit >= 0 else "loses"
    advice += f". That {earns} {figure(abs(result.profit), Unit.MONEY)} a year"
    if abs(result.get("uplift") or 0) <= 1e-9 * abs(result.profit):
        return advice + "."
    uplift = figure(abs(result.uplift), Unit.MONEY)
    return f"{advice}, {uplift} {'better' if result.uplift > 0 else 'worse'} than today's policy."


def _forward_advice(study: Study) -> str:
    result, text = study.result, study.text
    if result.buy_forward:
        wait = (
            f", and customers wait up to {text('shortage_days')} days"
            if result.get("shortage_days")
            else ""
        )
        return (
            f"Buy ahead: order {text('order_quantity')} units at the old supply price and charge "
            f"{text('price')}. That gains {text('gain')}, once; "
            f"the order lasts {text('special_days')} days{wait}."
        )
    order = (
        f"Order the usual {text('order_quantity')} units"
        if result.order_quantity
        else "Order nothing now"
    )
    advice = f"Do not buy ahead. {order} and charge {text('price')}."
    if result.special_order and result.special_gain < 0:
        advice += f" The best special order would lose {figure(-result.special_gain, Unit.MONEY)}."
    return advice


def regular_course(study: Study) -> str:
    given = study.item.given()
    if study.result.model != "forward_buy" or not given.get("stock_on_hand"):
        return "place one more regular order at the old supply price, then trade at the new terms"
    return "sell the stock on hand without ordering, then trade at the new terms"


def _row(title: str, values: list[object], unit: Unit, style: Style = "body") -> list[Cell]:
    return [Cell(title, style=style), *figures(values, unit, style)]


def _policy_rows(study: Study, prefixes: list[str]) -> list[list[Cell]]:
    rows, result = [], study.result
    for name, unit, title, _ in POLICY:
        if prefixes[0] + name in result:
            values = [result.get(prefix + name) for prefix in prefixes]
            # A vendor who never stops has no lot size or count worth showing.
            if name in ("production_lot", "shipments") and NON_STOP in result.note:
                most = study.item.given().get("max_shipments", FIELDS["max_shipments"].blank)
                counts = (result.get(prefix + "shipments") for prefix in prefixes)
                values = [
                    "non-stop" if n == most else v for v, n in zip(values, counts, strict=True)
                ]
            rows.append(_row(title, values, unit))
    return rows


def _output_rows(study: Study, names: list[str]) -> list[list[Cell]]:
    present = [OUTPUTS[name] for name in names if study.result.get(name) is not None]
    return [_row(output.title, [study.result[output.name]], output.unit) for output in present]


def _joint_tables(page: Page, study: Study) -> None:
    result = study.result
    page.table(
        ["", "Deciding alone", "Deciding together"], _policy_rows(study, ["independent_", ""])
    )
    if result.gain is None:
        return
    page.heading("Sharing the gain")
    payment, rows = result.side_payment, []
    for firm, alone, together, receives in (
        ("Buyer", result.independent_buyer_profit, result.buyer_profit, payment),
        ("Vendor", result.independent_vendor_profit, result.vendor_profit, -payment),
        ("Both", result.independent_profit, result.profit, 0.0),
    ):
        values = [alone, together, receives, together + receives, together + receives - alone]
        row = _row(firm, values, Unit.MONEY, "strong" if firm == "Both" else "body")
        rows.append(
            [cell._replace(format=number_format(Unit.MONEY, [result.profit])) for cell in row]
        )
    headers = [
        "Profit a year",
        "Deciding alone",
        "Deciding together",
        "Side payment",
        "After the payment",
        "Better off by",
    ]
    page.table(headers, rows)
    page.say(f"{_who_pays(payment)} a year, so that each gets its share of the gain.")


def _who_pays(payment: float) -> str:
    payer = "The vendor pays the buyer" if payment >= 0 else "The buyer pays the vendor"
    return f"{payer} {figure(abs(payment), Unit.MONEY)}"


def _forward_tables(page: Page, study: Study) -> None:
    result = study.result
    special = {
        "Price": result.special_price,
        "Order size": result.special_order,
        "Days between orders": result.special_days,
        "Shipments per run": result.get("special_shipments"),
        "Production lot": result.get("production_lot") if result.buy_forward else None,
    }
    rows = [
        [title, before, before._replace(value=special.get(str(title.value))), after]
        for title, before, after in _policy_rows(study, ["before_", "after_"])
    ]
    page.table(["", "Before the rise", "Special order", "After the rise"], rows)
    page.heading("What buying ahead is worth")
    names = ["buy_forward", "special_gain"]
    if result.model in JOINT_FORWARD and result.buy_forward:
        names += ["buyer_gain", "vendor_gain", "side_payment", "shortage_days"]
    page.table(["", "Once"], _output_rows(study, names))
    page.say(f"The gain is measured against the regular course: {regular_course(study)}.")
    if "side_payment" in names:
        page.say(f"{_who_pays(result.side_payment)} once, so that each gets its share of the gain.")


def input_rows(study: Study) -> list[list[Cell]]:
    rows = []
    for name, value in study.item.given().items():
        field = FIELDS[name]
        # Inputs are shown as they were given, unless that takes too many digits.
        (cell,) = figures([value], field.unit)
        if isinstance(value, float) and "%" not in cell.format and len(f"{value:.10g}") < 9:
            decimals = len(f"{value:.8f}".rstrip("0").partition(".")[2])
            if decimals > cell.format.partition(".")[2].count("0"):
                cell = cell._replace(format="#,##0." + "0" * decimals)
        rows.append([Cell(title_of(name)), cell, Cell(unit_shown(field.unit), style="quiet")])
    return rows


def unit_shown(unit: Unit) -> str:
    """The unit beside a cell, where fractions are formatted as percentages."""
    return {Unit.RATE: "per year", Unit.FRACTION: ""}.get(unit, unit.value)


def summary_page(study: Study, sheet_name: str) -> Page:
    page, result = study.page(sheet_name, "Recommendation"), study.result
    page.add()
    page.say(_forward_advice(study) if study.is_forward else _steady_advice(study), "lead", lines=2)
    page.heading("Key figures")
    if study.is_forward:
        _forward_tables(page, study)
    elif result.model in JOINT_STEADY:
        _joint_tables(page, study)
    else:
        page.table(["", "Best policy"], _policy_rows(study, [""]))
    names = ["current_profit", "uplift"] + ["uses_credit"] * bool(
        study.item.given().get("credit_days")
    )
    if more := _output_rows(study, names):
        page.add()
        page.table(["Also", "Best policy"], more)
    page.heading("Limits that bind, and other notes")
    notes = sentences(" ".join([result.note, *study.item.notices]).strip())
    for sentence in notes or [NO_NOTE]:
        page.say(sentence)
    page.heading("Inputs used")
    page.table(["Input", "Value", "Unit"], input_rows(study))
    return page
